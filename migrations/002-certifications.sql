-- One row for each certification, keyed by its session.
CREATE TABLE certifications (
  session INTEGER PRIMARY KEY,
  status TEXT NOT NULL,
  -- JSON: the report without its evidence, for lists.
  summary TEXT NOT NULL,
  -- JSON: all that is needed to make the run again. Null once it has begun.
  request TEXT,
  -- JSON. While the run goes on, it is what will stand if the server stops.
  report TEXT NOT NULL
);
CREATE INDEX running_certifications ON certifications (session) WHERE status = 'running';
