-- Prices are whole cents, and times are microseconds since 1970. Every row belongs to one session.
-- The three large tables are keyed by `session << 32 | count`: one session's rows lie together and in order, and
-- an integer key is the cheapest that SQLite has.

CREATE TABLE sessions (
  key INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  settings TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  time INTEGER NOT NULL,
  arrivals INTEGER NOT NULL DEFAULT 0,
  auctions INTEGER NOT NULL DEFAULT 0,
  trades INTEGER NOT NULL DEFAULT 0,
  away_trades INTEGER NOT NULL DEFAULT 0,
  -- A deleted session is gone at once for its users; its rows are then removed in small steps.
  deleted INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX deleted_sessions ON sessions (key) WHERE deleted;

CREATE TABLE tokens (
  hash BLOB PRIMARY KEY,
  session INTEGER NOT NULL,
  -- Null for the operator.
  firm TEXT
) WITHOUT ROWID;
CREATE INDEX tokens_by_session ON tokens (session);

CREATE TABLE firms (
  session INTEGER NOT NULL,
  number INTEGER NOT NULL,
  id TEXT NOT NULL,
  house INTEGER NOT NULL,
  PRIMARY KEY (session, number)
) WITHOUT ROWID;

CREATE TABLE series (
  session INTEGER NOT NULL,
  number INTEGER NOT NULL,
  symbol TEXT NOT NULL,
  ticks TEXT NOT NULL,
  status TEXT NOT NULL,
  away TEXT NOT NULL,
  closes_at INTEGER,
  PRIMARY KEY (session, number)
) WITHOUT ROWID;

CREATE TABLE strategies (
  session INTEGER NOT NULL,
  number INTEGER NOT NULL,
  legs TEXT NOT NULL,
  created_by TEXT NOT NULL,
  PRIMARY KEY (session, number)
) WITHOUT ROWID;

-- The count in the key is the order's place among the session's arrivals.
CREATE TABLE orders (
  key INTEGER PRIMARY KEY,
  firm TEXT NOT NULL,
  number INTEGER NOT NULL,
  client_order_id TEXT,
  kind TEXT NOT NULL,
  instrument TEXT NOT NULL,
  auction_id TEXT,
  side TEXT NOT NULL,
  capacity TEXT NOT NULL,
  time_in_force TEXT NOT NULL,
  routable INTEGER NOT NULL,
  display_quantity INTEGER,
  all_or_none INTEGER NOT NULL,
  accepted_at INTEGER NOT NULL,
  price INTEGER,
  quantity INTEGER NOT NULL,
  priority INTEGER NOT NULL,
  arrived_at INTEGER NOT NULL,
  working_price INTEGER,
  open_quantity INTEGER NOT NULL,
  filled_quantity INTEGER NOT NULL,
  status TEXT NOT NULL,
  collar_width INTEGER,
  collar_step_at INTEGER
);
CREATE INDEX orders_by_firm ON orders (key >> 32, firm, number);
CREATE INDEX open_orders ON orders (key) WHERE status = 'open';

-- The count in the key is the auction's number. `record` is JSON: its terms, its range over time and its outcome.
CREATE TABLE auctions (
  key INTEGER PRIMARY KEY,
  running INTEGER NOT NULL,
  record TEXT NOT NULL
);
CREATE INDEX running_auctions ON auctions (key) WHERE running;

-- The history, in blocks of consecutive events: a row for each event would cost more than all else in a command.
-- The count in the key is the operator's seq of the block's last event. `lines` has a line for each event, with
-- tabs between its audience (a firm, or nothing for everyone), its topic, its seq in that audience's stream, the
-- count of public events so far, and its JSON. A public event is stored once: a firm's seq is the count of public
-- events plus the count of its own.
CREATE TABLE events (
  key INTEGER PRIMARY KEY,
  lines TEXT NOT NULL
);

-- Which blocks hold the events of a list: 'AUDIENCE', 'AUDIENCE/TOPIC' or, for the operator, '/TOPIC'. A topic is
-- 'fill', 'alert', or the id of the auction in which a response was refused or withdrawn.
CREATE TABLE event_lists (
  session INTEGER NOT NULL,
  list TEXT NOT NULL,
  -- The list's last event in the block, by its reader's seq.
  seq INTEGER NOT NULL,
  block INTEGER NOT NULL,
  PRIMARY KEY (session, list, seq)
) WITHOUT ROWID;

-- The first answer to each request that had a clientOrderId.
CREATE TABLE answers (
  session INTEGER NOT NULL,
  firm TEXT NOT NULL,
  client_order_id TEXT NOT NULL,
  request TEXT NOT NULL,
  status INTEGER NOT NULL,
  body TEXT NOT NULL,
  -- The id comes before the firm, so that firms that number their orders alike share the pages of a commit.
  UNIQUE (session, client_order_id, firm)
);

CREATE TABLE positions (
  session INTEGER NOT NULL,
  firm TEXT NOT NULL,
  series TEXT NOT NULL,
  bought INTEGER NOT NULL,
  sold INTEGER NOT NULL,
  PRIMARY KEY (session, firm, series)
) WITHOUT ROWID;

-- What conduct, the simulation and certification remember, as JSON, written in the same commit as its cause.
CREATE TABLE notes (
  session INTEGER NOT NULL,
  name TEXT NOT NULL,
  value TEXT NOT NULL,
  UNIQUE (session, name)
);
