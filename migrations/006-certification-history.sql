-- What a finished run was graded on, so that it can be graded again. A table of its own keeps it out of every read of
-- a report.
CREATE TABLE certification_histories (
  session INTEGER PRIMARY KEY,
  -- JSON, compressed with gzip.
  history BLOB NOT NULL
);
