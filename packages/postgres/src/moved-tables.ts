// What a move from SQLite copies: for each table of PostgreSQL, a query on SQLite that gives its rows under
// PostgreSQL's column names.

export interface MovedTable {
  readonly select: string
  /** What follows `INSERT INTO` and the table, if the rows in `$1` do not fit as they are. */
  readonly insert?: string
  /** Adds what SQLite cannot work out. */
  complete?(row: Record<string, unknown>): object
  /** The report of the move has the number of these rows. */
  readonly isReported?: true
}

const JOB = `seq, id, status, keyword, priority, key, fingerprint, steps, tries, crashes, lease, submitted_at, due_at, ended_at,
  group_name, debounce, unlisted, terms, input, state, outcome`

const flag = (condition: string): string => `iif(${condition}, 'true', 'false')`

export const MOVED_TABLES: Record<string, MovedTable> = {
  records: {
    select: 'SELECT table_name, key, value FROM records',
    insert: 'SELECT table_name, key, value::json FROM jsonb_to_recordset($1) r (table_name text, key text, value text)',
    isReported: true,
  },
  // A job that was running belongs to no live node, so the job counts as caught in a crash.
  jobs: {
    select: `SELECT ${JOB}, user AS user_name, '' AS node, lease - step_lease AS claims, iif(join_due_at IS NULL, NULL, steps - (status = 'done')) AS join_step,
      ${flag('started')} AS started, ${flag('is_joined')} AS is_joined, ${flag('is_result')} AS is_void FROM jobs`,
    complete: (row) => (row.unlisted ? { ...row, unlisted_name: `${row.keyword}`.toUpperCase() } : row),
    isReported: true,
  },
  conversations: { select: 'SELECT * FROM conversations', isReported: true },
  letters: { select: 'SELECT * FROM letters', isReported: true },
  schedules: { select: 'SELECT *, false AS is_covered FROM schedules', isReported: true },
  receipts: {
    select: `SELECT epoch, serial, at, '{"refused":' || refused || '}' AS result FROM receipts`,
    insert:
      'SELECT epoch, serial, at, result::jsonb FROM jsonb_to_recordset($1) r (epoch text, serial bigint, at bigint, result text) ON CONFLICT DO NOTHING',
  },
  keywords: {
    select: 'SELECT upper_keyword AS name, listing FROM keywords',
    insert:
      'SELECT name, listing::jsonb FROM jsonb_to_recordset($1) r (name text, listing text) ON CONFLICT DO NOTHING',
  },
  retention: {
    select:
      'SELECT 0 AS slot, min(ended_ms, 9e15) AS ended_ms, min(failed_ms, 9e15) AS failed_ms FROM owner WHERE ended_ms IS NOT NULL',
    insert:
      'SELECT * FROM jsonb_to_recordset($1) r (slot smallint, ended_ms numeric, failed_ms numeric) ON CONFLICT DO NOTHING',
  },
  notes: {
    select: "SELECT id, iif(name = '', -1, step) AS step, name, notes.lease, value FROM notes JOIN jobs ON seq = job",
  },
  join_members: {
    select: `SELECT 0 AS since, p.id AS parent, position AS place, m.id AS child, m.keyword, m.status, m.outcome, m.steps,
        ${flag("p.status = 'delayed' AND p.due_at IS NULL AND child IS NOT NULL AND coalesce(m.status, 'failed') = 'failed'")} AS is_watched
      FROM joins m JOIN jobs p ON p.seq = m.parent WHERE p.join_due_at IS NOT NULL`,
  },
  rate_holds: { select: 'SELECT * FROM rate_holds GROUP BY id, lease, name' },
  rate_starts: {
    select: 'SELECT name, group_name, at, total, count AS starts, expires_at FROM rate_starts',
    insert: 'SELECT * FROM jsonb_populate_recordset(NULL::rate_starts, $1) ON CONFLICT DO NOTHING',
  },
}
