-- An auction's outcome stores the rule's guarantee percentage, so that a later rule cannot change its explanation.
-- Every auction stored so far had 50% against exactly one response, and 40% otherwise.
UPDATE auctions SET record = json_set(
  record,
  '$.outcome.guaranteedPercent',
  CASE (SELECT count(*) FROM json_each(record, '$.outcome.interest') WHERE json_extract(value, '$.isResponse'))
    WHEN 1 THEN 50
    ELSE 40
  END
)
WHERE NOT running;
