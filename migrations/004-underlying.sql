-- A series' underlying need not be the root of its symbol: RUT and RUTW are both options on RUT.
ALTER TABLE series ADD COLUMN underlying TEXT NOT NULL DEFAULT '';

-- A symbol is its root and 15 more characters.
UPDATE series SET underlying = substr(symbol, 1, length(symbol) - 15);
