// SQLite uses an index on an expression, or a partial one, only for a query that repeats its text. So queries share
// these expressions with the migration, and once it is released they can no more be edited than it can.

/** A job's group. The jobs without one have the empty name. */
export const GROUP = "coalesce(group_name, user, '')"
/** Since when a job has waited. Earlier formats kept no due time for a waiting job. */
export const SINCE = 'coalesce(due_at, submitted_at)'
/** Jobs that are listed from indexes of their own. Waiting jobs have their lanes, and the rest are few. */
export const AT_REST = "status <> 'running' AND status <> 'waiting' AND status <> 'suspect' AND is_result IS NULL"
/** Jobs that cannot be found by their user through their group. */
export const USER_DIFFERS = "group_name IS NOT NULL AND user IS NOT NULL AND status <> 'running' AND is_result IS NULL"
/** Jobs that do not wait in a lane, and yet keep their place in their group's order. */
export const KEEPS_PLACE = "(status = 'suspect' OR (status = 'delayed' AND lease > step_lease))"
/** Jobs that are at a step of a conversation. Quotes inside a value are escaped, so only the key can match. */
export const IS_STEP = `ended_at IS NULL AND instr(terms, '"terminal":') > 0`
/** The terminal of such a job. */
export const TERMINAL = "json_extract(terms, '$.terminal')"

const isCounted = (row: string): string =>
  `(${row}.status = 'waiting' OR ${row}.status = 'delayed' OR ${row}.status = 'failed')`
const COUNT_NEW = `INSERT INTO job_counts VALUES (new.keyword, new.status, 1) ON CONFLICT DO UPDATE SET count = count + 1`
const UNCOUNT_OLD = 'UPDATE job_counts SET count = count - 1 WHERE keyword = old.keyword AND status = old.status'

export const FORMAT_3 = `
  ALTER TABLE jobs ADD COLUMN group_name TEXT;
  ALTER TABLE jobs ADD COLUMN debounce TEXT;
  ALTER TABLE jobs ADD COLUMN unlisted TEXT;
  -- The names of the limits of its latest claim, as a JSON array.
  ALTER TABLE jobs ADD COLUMN limits TEXT;
  -- The lease that the job had when its present step was queued.
  ALTER TABLE jobs ADD COLUMN step_lease INTEGER NOT NULL DEFAULT 0;
  -- Set if the present step follows a join: the earliest time at which it may start.
  ALTER TABLE jobs ADD COLUMN join_due_at INTEGER;
  ALTER TABLE jobs ADD COLUMN is_joined INTEGER;
  -- Set if the row only keeps the result of a call, or is void.
  ALTER TABLE jobs ADD COLUMN is_result INTEGER;
  UPDATE jobs SET is_result = 1 WHERE (status = 'done' AND tries = 0) OR keyword = '';
  UPDATE jobs SET step_lease = lease WHERE status = 'delayed' AND tries = 0 AND lease > 0;

  DROP INDEX jobs_waiting;
  CREATE INDEX jobs_waiting ON jobs (keyword, priority, ${GROUP}) WHERE status = 'waiting';
  CREATE INDEX jobs_waiting_grouped ON jobs (keyword, priority) WHERE status = 'waiting' AND ${GROUP} <> '';
  CREATE INDEX jobs_waiting_since ON jobs (keyword, ${SINCE}) WHERE status = 'waiting';
  CREATE INDEX jobs_limited ON jobs (limits, ${GROUP}) WHERE limits IS NOT NULL AND status = 'running';
  CREATE INDEX jobs_keeping_place ON jobs (keyword, priority, ${GROUP}) WHERE ${KEEPS_PLACE};
  CREATE INDEX jobs_debounced ON jobs (debounce) WHERE debounce IS NOT NULL AND ended_at IS NULL;
  CREATE INDEX jobs_unlisted ON jobs (keyword) WHERE unlisted IS NOT NULL;
  CREATE INDEX jobs_by_terminal ON jobs (${TERMINAL}) WHERE ${IS_STEP};
  CREATE INDEX jobs_by_keyword ON jobs (status, keyword) WHERE ${AT_REST};
  CREATE INDEX jobs_by_group ON jobs (${GROUP}, status, keyword) WHERE ${GROUP} <> '' AND ${AT_REST};
  CREATE INDEX jobs_by_user ON jobs (user, status, keyword) WHERE ${USER_DIFFERS};
  CREATE INDEX jobs_by_user_and_group ON jobs (user, group_name, status, keyword) WHERE ${USER_DIFFERS};

  CREATE TABLE job_counts (
    keyword TEXT NOT NULL,
    status TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (keyword, status)
  ) WITHOUT ROWID;
  INSERT INTO job_counts SELECT keyword, status, count(*) FROM jobs WHERE ${isCounted('jobs')} GROUP BY 1, 2;
  CREATE TRIGGER count_inserted AFTER INSERT ON jobs WHEN ${isCounted('new')} BEGIN ${COUNT_NEW}; END;
  CREATE TRIGGER count_entered AFTER UPDATE OF status, keyword ON jobs WHEN ${isCounted('new')} BEGIN ${COUNT_NEW}; END;
  CREATE TRIGGER count_left AFTER UPDATE OF status, keyword ON jobs WHEN ${isCounted('old')} BEGIN ${UNCOUNT_OLD}; END;

  -- \`job\`, \`parent\` and \`child\` are the \`seq\` of a job.
  CREATE TABLE notes (
    job INTEGER NOT NULL,
    step INTEGER NOT NULL,
    name TEXT NOT NULL,
    lease INTEGER NOT NULL,
    value TEXT NOT NULL,
    UNIQUE (job, step, name)
  );

  -- \`status\` is NULL until the child has ended.
  CREATE TABLE joins (
    parent INTEGER NOT NULL,
    position INTEGER NOT NULL,
    child INTEGER,
    id TEXT NOT NULL,
    status TEXT,
    keyword TEXT NOT NULL,
    steps INTEGER NOT NULL,
    outcome TEXT NOT NULL,
    UNIQUE (parent, position)
  );
  CREATE INDEX joins_child ON joins (child);
  CREATE INDEX joins_open ON joins (parent) WHERE status IS NULL;

  CREATE TRIGGER job_deleted AFTER DELETE ON jobs WHEN old.is_result IS NULL BEGIN
    ${UNCOUNT_OLD};
    DELETE FROM notes WHERE job = old.seq;
    DELETE FROM joins WHERE parent = old.seq;
  END;
  CREATE TRIGGER child_deleted AFTER DELETE ON jobs WHEN old.is_joined BEGIN
    UPDATE joins SET child = NULL WHERE child = old.seq;
  END;

  -- Jobs that a debounce has cancelled, until the executive has been told.
  CREATE TABLE debounced (id TEXT NOT NULL);

  CREATE TABLE rate_holds (
    id TEXT NOT NULL,
    lease INTEGER NOT NULL,
    name TEXT NOT NULL,
    group_name TEXT NOT NULL,
    window_ms INTEGER NOT NULL,
    PRIMARY KEY (id, lease, name, group_name)
  ) WITHOUT ROWID;
  CREATE INDEX rate_holds_name ON rate_holds (name, group_name);

  -- \`total\` adds up \`count\` over the rows so far, so that two rows give the starts of a whole window.
  CREATE TABLE rate_starts (
    name TEXT NOT NULL,
    group_name TEXT NOT NULL,
    at INTEGER NOT NULL,
    total INTEGER NOT NULL,
    count INTEGER NOT NULL,
    expires_at INTEGER NOT NULL,
    PRIMARY KEY (name, group_name, at, total)
  ) WITHOUT ROWID;
  CREATE INDEX rate_starts_expiry ON rate_starts (expires_at);

  CREATE TABLE keywords (
    upper_keyword TEXT PRIMARY KEY,
    listing TEXT NOT NULL
  ) WITHOUT ROWID;

  -- \`is_stale\`: it was declared once, but not in the latest declaration.
  CREATE TABLE schedules (
    name TEXT PRIMARY KEY,
    keyword TEXT NOT NULL,
    upper_keyword TEXT NOT NULL,
    rule TEXT NOT NULL,
    next_at INTEGER,
    last_job TEXT,
    processor TEXT,
    is_stale INTEGER NOT NULL,
    input TEXT NOT NULL
  );
  CREATE INDEX schedules_due ON schedules (next_at);

  -- One row: how many executives have opened the store, and the retention of the last.
  CREATE TABLE owner (
    opens INTEGER NOT NULL,
    ended_ms REAL,
    failed_ms REAL
  );
  INSERT INTO owner (opens) VALUES (0);`
