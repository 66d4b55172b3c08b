import { type Job, type JobRecord, SUSPECT_AFTER_CRASHES, withoutNulls } from '../job.js'

/** The `step` under which a job's progress is noted, since progress outlasts steps. */
export const PROGRESS_STEP = -1

/** The status of a job that may be claimed. */
export const READY = `iif(crashes >= ${SUSPECT_AFTER_CRASHES}, 'suspect', 'waiting')`

/** What becomes of a job that is done, but for its outcome and its time. */
export const DONE = "status = 'done', steps = steps + 1, tries = tries + 1, terms = '', input = '', state = ''"

const WAS_CLAIMED = 1
const IS_JOINED = 2
const HAS_JOINED = 4
// Every column of a claimed row costs time, so the rare facts share one.
const FLAGS = `iif(lease - (status = 'running') > step_lease, ${WAS_CLAIMED}, 0) + iif(is_joined, ${IS_JOINED}, 0)
  + iif(join_due_at IS NULL, 0, ${HAS_JOINED})`

export const JOB = `seq, id, keyword, priority, user, terms, input, state, steps, lease, tries, crashes,
  group_name AS "group", debounce, submitted_at AS submittedAt, ${FLAGS} AS flags`
export const RECORD = `${JOB}, key, fingerprint, status, outcome, iif(status = 'delayed', due_at, NULL) AS dueAt,
  ended_at AS endedAt, (SELECT value FROM notes WHERE job = seq AND step = ${PROGRESS_STEP}) AS progress`

/** What `JOB` or `RECORD` selects. An absent value is null. */
export type Row<T extends Job> = T & { readonly seq: number; readonly flags: number }

type Mutable<T> = { -readonly [Name in keyof T]: T[Name] }

/** Leaves out what is absent, which then need not be copied to the host. */
function toJob(row: Row<Job>): Job {
  const { id, keyword, priority, terms, input, state, steps, lease, tries, crashes, submittedAt, flags } = row
  const user = row.user ?? undefined
  // biome-ignore format: the columns in order
  const job: Mutable<Job> = { id, keyword, priority, user, terms, input, state, steps, lease, tries, crashes, submittedAt }
  if (row.group !== null) job.group = row.group
  if (row.debounce !== null) job.debounce = row.debounce
  if (flags & WAS_CLAIMED) job.wasClaimed = true
  if (flags & IS_JOINED) job.isJoined = true
  if (flags & HAS_JOINED) job.hasJoined = true
  return job
}

/** Takes the columns of `JOB` in order. A driver makes an array in half the time that it takes for an object. */
export function columnsToJob(columns: unknown[]): Job {
  // biome-ignore format: the columns in order
  const [seq, id, keyword, priority, user, terms, input, state, steps, lease, tries, crashes, group, debounce, submittedAt, flags] = columns
  // biome-ignore format: the columns in order
  return toJob({ seq, id, keyword, priority, user, terms, input, state, steps, lease, tries, crashes, group, debounce, submittedAt, flags } as Row<Job>)
}

export function toRecord(row: Row<JobRecord>): JobRecord {
  const { key, fingerprint, status, outcome, submittedAt, dueAt, endedAt, progress } = row
  const rest = { key, fingerprint, status, outcome, submittedAt, dueAt, endedAt, progress }
  return Object.assign(toJob(row), withoutNulls(rest))
}

/** A due time is rounded up, and counts from the end of this millisecond, so that no job starts early. */
export const dueAfter = (delayMs: number, now: number): number => (delayMs > 0 ? now + Math.ceil(delayMs) + 1 : now)

/** The status and `due_at` of a job that is due at this time. A time in the past means now. */
export function timing(dueAt: number, now: number): [status: string, dueAt: number] {
  return dueAt > now ? ['delayed', dueAt] : ['waiting', now]
}
