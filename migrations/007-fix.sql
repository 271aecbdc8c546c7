CREATE TABLE fix_logins (
  key INTEGER PRIMARY KEY AUTOINCREMENT,
  -- Null once the login is replaced or deleted. Its messages, and then this row, are removed in small steps.
  sender_comp_id TEXT UNIQUE,
  session INTEGER NOT NULL,
  firm TEXT NOT NULL,
  -- Counts the firm's own logins, so that an ExecID says nothing about other firms.
  number INTEGER NOT NULL,
  password_hash TEXT NOT NULL,
  next_inbound INTEGER NOT NULL,
  next_outbound INTEGER NOT NULL,
  -- The count of its messages, in both directions.
  messages INTEGER NOT NULL,
  -- What the connection that is logged on has asked for: 0, 1 or 2. After a crash, what is still to be cancelled.
  cancel_on_disconnect INTEGER NOT NULL,
  -- The count of session-level Rejects on one day, in UTC, counted from 1970.
  rejects INTEGER NOT NULL,
  rejects_day INTEGER NOT NULL,
  -- In milliseconds since 1970.
  refused_until INTEGER NOT NULL
);
CREATE INDEX fix_logins_by_session ON fix_logins (session);

-- A login's messages, in blocks. The key is `login << 32 | the number of the block's last message`. `lines` has a line
-- for each: `<` if it came from the firm or `>` if it went to it, the message, and after a tab any note about it.
CREATE TABLE fix_messages (
  key INTEGER PRIMARY KEY,
  -- The login's last outbound MsgSeqNum up to the end of this block.
  last_outbound INTEGER NOT NULL,
  lines TEXT NOT NULL
);
CREATE INDEX fix_messages_by_outbound ON fix_messages (key >> 32, last_outbound);

-- JSON: what the door that an order came by must remember in order to report on it. Null for REST.
ALTER TABLE orders ADD COLUMN origin TEXT;
-- Such an order has no row in `answers`, which is how the others are found by their clientOrderId.
CREATE INDEX orders_with_origin ON orders (key >> 32, client_order_id) WHERE origin IS NOT NULL;
