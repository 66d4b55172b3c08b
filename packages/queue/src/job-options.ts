// The options of the verbs for jobs, and their checks.
import { checkTiming, JOB_OPTIONS } from '@tpos/link'
import type { FollowUpOptions, JobStatus } from '@tpos/processor'
import {
  badConfig,
  type Check,
  type Checked,
  checkOptions,
  checks,
  type Duration,
  parseDuration,
  show,
} from '@tpos/protocol'
import type { SqlClient } from '@tpos/store'
import { withRoles } from './principal.js'

export interface SubmitOptions extends FollowUpOptions {
  /** Becomes `tx.user`, and scopes `key` and `debounce`. */
  user?: string | undefined
  /** As for `call`. They are stored with the job. */
  roles?: readonly string[] | undefined
  /** Becomes `tx.context`. */
  context?: unknown | undefined
  /** On PostgreSQL: a `pg` client in a transaction of yours. The job is queued if and when you commit. */
  client?: SqlClient | undefined
}

export interface ResultOptions {
  /** When to stop waiting: a `Date`, a time as `Date.now()` gives it, or a duration from now. The job goes on. */
  deadline?: Date | Duration | undefined
  /** Stops the wait. The job goes on. */
  signal?: AbortSignal | undefined
  /** Gets the job's `tx.progress` values: each at once if the job runs here, and otherwise the latest about once a second. */
  onProgress?(value: unknown): void
}

export interface FailedOptions {
  /** Default 100, and at most 1,000. */
  limit?: number | undefined
  /** The id of the last job on the previous page. */
  after?: string | undefined
}

/** A job fits if it has all that the filter names. */
export interface JobFilter {
  status?: JobStatus['status'] | undefined
  keyword?: string | undefined
  user?: string | undefined
  group?: string | undefined
}

export interface JobsOptions extends JobFilter, FailedOptions {}

/** A larger number is a time, not a duration: as a time this is in 2001, and as a duration 31 years. */
const EPOCH_THRESHOLD_MS = 1e12

/** Reads as milliseconds from now. */
const deadline: Check<number> = {
  expected: "a Date, a time in milliseconds since 1970, or a duration as in '2s'",
  read(value: unknown): number | undefined {
    const ms = value instanceof Date ? value.getTime() : typeof value === 'number' ? value : parseDuration(value)
    if (Number.isNaN(ms)) return undefined
    return value instanceof Date || ms >= EPOCH_THRESHOLD_MS ? ms - Date.now() : ms
  },
}

/** What `call` and `submit` both take, also from a remote caller. */
export const SHARED_OPTIONS = {
  priority: checks.priority,
  user: checks.storedName,
  roles: checks.names,
  key: checks.storedName,
  context: checks.anything,
}

/** What `call` and `result` both take. */
export const WAIT_OPTIONS = { deadline, signal: checks.signal, onProgress: checks.function<(value: unknown) => void>() }

// A pool would run the statement outside the transaction.
const client = checks.when<SqlClient>(
  'one connection of the pg package, as `pool.connect()` gives',
  (value) => typeof Object(value).query === 'function' && !('idleCount' in Object(value)),
)
const SUBMIT = { ...SHARED_OPTIONS, ...JOB_OPTIONS, client }

export type CheckedSubmitOptions = Checked<typeof SUBMIT>

export function checkSubmitOptions(options: object): CheckedSubmitOptions {
  const checked = withRoles(checkOptions(options, SUBMIT, 'submit'), options)
  checkTiming(checked, 'submit')
  return checked
}

export const PAGE = { limit: checks.integer(1, 1000), after: checks.name }

export const FILTER = {
  status: checks.oneOf('delayed', 'waiting', 'running', 'done', 'failed', 'cancelled'),
  keyword: checks.storedName,
  user: checks.storedName,
  group: checks.storedName,
}

/** A filter with a property that is `undefined` is refused, since a lookup that found nobody must not change everybody's jobs. */
export function checkBulkFilter(filter: JobFilter | undefined, verb: string): JobFilter {
  const checked = checkOptions(filter ?? {}, FILTER, verb)
  if (Object.keys(checked).length === 0)
    throw badConfig(`${verb} needs a filter that names a \`status\`, \`keyword\`, \`user\` or \`group\`.`)
  const unset = Object.keys(filter ?? {}).find((name) => !(name in checked))
  if (unset) throw badConfig(`\`${unset}\` of ${verb} is undefined. Give it a value, or leave it out to mean any.`)
  return checked
}

export function checkId(id: unknown): string {
  if (checks.name.read(id) === undefined)
    throw badConfig(`an id is the text that \`submit\` gave as \`id\`, not ${show(id)}.`)
  return id as string
}
