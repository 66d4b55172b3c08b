// The columns of a job's row, under the names that the store's types give them. A false flag is left null.
import { sql } from './sql/text.js'

export const SUMMARY = sql`id, keyword, priority, user_name AS "user", group_name AS "group", steps, lease, tries, crashes, debounce,
  nullif(is_joined, false) AS "isJoined", nullif(join_step = steps, false) AS "hasJoined"`

/** The row must be named `j`. */
export const STANDING = sql`key, fingerprint, status, outcome, submitted_at AS "submittedAt", due_at AS "dueAt", ended_at AS "endedAt",
  (SELECT value FROM notes WHERE id = j.id AND step = -1 AND name = '') AS progress`

export const RECORD = sql`${SUMMARY}, terms, input, state, ${STANDING}`

export const CLAIMED = sql`${SUMMARY}, terms, input, state, nullif(claims > 1, false) AS "wasClaimed",
  CASE WHEN key IS NOT NULL THEN submitted_at END AS "submittedAt"`
