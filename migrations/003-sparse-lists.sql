-- A list is a part of a large table that is read in order, such as one firm's orders. An index with an entry for
-- every row makes each commit rewrite a page for each firm in it. So an entry stands for a stretch of rows, from
-- `place` on, which its reader sifts; src/store/list-index.ts says how far a stretch reaches.

-- `seq` is that of one of the list's events in the block at `place`.
ALTER TABLE event_lists RENAME COLUMN block TO place;

-- The list is a firm, `seq` is the firm's number for an order, and `place` is the count in that order's key.
CREATE TABLE order_lists (
  session INTEGER NOT NULL,
  list TEXT NOT NULL,
  seq INTEGER NOT NULL,
  place INTEGER NOT NULL,
  PRIMARY KEY (session, list, seq)
) WITHOUT ROWID;

INSERT INTO order_lists
SELECT key >> 32, firm, min(number), min(key) & 4294967295 FROM orders GROUP BY key >> 8, firm;

DROP INDEX orders_by_firm;
