import type { Ids } from '@tpos/link'
import { delay } from '@tpos/link'
import type { FollowUpOptions } from '@tpos/processor'
import {
  badConfig,
  type Checked,
  checkOptions,
  checks,
  type Duration,
  decode,
  Outstanding,
  show,
  TposError,
} from '@tpos/protocol'
import { type Doubts, errorOf, hasEnded, jobIdOf, notFound, type Principal, unlessVoid, withRoles } from '@tpos/queue'
import {
  Batcher,
  type Commit,
  type JobRecord,
  type NewJob,
  restoreError,
  type SqlClient,
  type Store,
  type Verdict,
} from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Limits } from '../host/limits.js'
import type { Loop } from '../host/loop.js'
import { encodeSent } from '../transaction/call.js'
import { type CheckedCallOptions, SHARED_OPTIONS, WAIT_OPTIONS } from '../transaction/call-options.js'
import { closedError, overloaded } from '../transaction/refusals.js'
import type { Authorize, Route, Routes } from '../transaction/route.js'
import { jobOfRequest, newJob } from '../transaction/stored-job.js'
import type { ClaimedJobs } from './claimed-jobs.js'
import type { Claimer } from './claimer.js'
import type { ResultWaiters } from './result-waiters.js'

export interface SubmitOptions extends FollowUpOptions {
  /** Becomes `tx.user`, and scopes `key`. */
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
}

export interface FailedOptions {
  /** Default 100, and at most 1,000. */
  limit?: number | undefined
  /** The id of the last job on the previous page. */
  after?: string | undefined
}

/** A job as it stands. */
export interface JobStatus {
  id: string
  /** Of its current or last step. */
  keyword: string
  status: 'delayed' | 'waiting' | 'running' | 'done' | 'failed' | 'cancelled'
  priority: number
  user: string | undefined
  key: string | undefined
  /** Tries of this step that have ended, those cut short by a crash included. */
  attempts: number
  committedSteps: number
  submittedAt: Date
  /** While it is delayed. */
  dueAt: Date | undefined
  endedAt: Date | undefined
  /** Kept until it is done or cancelled. `state` is what `tx.next` left for this step. */
  input: unknown
  state: unknown
  result: unknown
  /** Why it failed, or why its latest try did. */
  error: (Error & { code?: string }) | undefined
}

// A pool would run the statement outside the transaction.
const client = checks.when<SqlClient>(
  'one connection of the pg package, as `pool.connect()` gives',
  (value) => typeof Object(value).query === 'function' && !('idleCount' in Object(value)),
)
const SUBMIT = { ...SHARED_OPTIONS, delay, client }
const FAILED = { limit: checks.integer(1, 1000), after: checks.name }

const KEY_WAIT_MS = 30_000
const KEY_RETRY_MS = 50

export interface JobVerbsNeeds {
  readonly clock: Pick<Clock, 'read' | 'sleep'>
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly closing: Closing
  readonly ids: Pick<Ids, 'job'>
  readonly limits: Pick<Limits, 'maxTasks' | 'maxBytes'>
  readonly store: Pick<Store, 'cluster' | 'commit' | 'commitsAtOnce' | 'failed' | 'retry'>
  readonly finds: Pick<Batcher<string, JobRecord | undefined>, 'get'>
  readonly routes: Pick<Routes, 'known'>
  readonly authorize: Authorize
  readonly doubts: Pick<Doubts, 'settle' | 'errorFor'>
  readonly claimer: Pick<Claimer, 'isIdleFor' | 'queued'>
  readonly claimedJobs: Pick<ClaimedJobs, 'admit' | 'cancel' | 'isQueued'>
  readonly resultWaiters: Pick<ResultWaiters, 'result'>
  /** Runs a submission after any call that has its key in hand. */
  readonly keys: { around(job: NewJob, submit: () => Promise<Verdict>): Promise<Verdict> }
  readonly observer: { callerSpan(named: string | undefined): string | undefined }
}

/** The embedding program's verbs for jobs. */
export class JobVerbs {
  private readonly submitting = new Outstanding()
  private submittingBytes = 0
  /** Submissions are batched apart from the commits of running work, which a flood of submissions must not hold up. */
  private readonly submissions: Batcher<Commit, Verdict>

  constructor(private readonly needs: JobVerbsNeeds) {
    const { store } = needs
    this.submissions = new Batcher((units) => store.commit(units), undefined, store.commitsAtOnce)
  }

  hasRoom(bytes: number): boolean {
    const { maxTasks, maxBytes } = this.needs.limits
    return this.submitting.count < maxTasks && this.submittingBytes + bytes <= maxBytes
  }

  async submit(keyword: string, input: unknown, options: SubmitOptions = {}): Promise<{ id: string }> {
    const { routes, authorize } = this.open()
    const route = routes.known(keyword)
    const checked = withRoles(checkOptions(options, SUBMIT, 'submit'), options)
    authorize(route, checked, 'program')
    return this.queue(route, input, checked)
  }

  /** For a caller whose authority has been checked. */
  async queue(
    route: Route,
    input: unknown,
    checked: Checked<typeof SUBMIT> & Principal & Pick<CheckedCallOptions, 'traceparent' | 'numbered'>,
  ): Promise<{ id: string }> {
    const { keys, claimer, doubts, observer } = this.open()
    const terms = { ...checked, traceparent: observer.callerSpan(checked.traceparent) }
    const job = newJob(route, encodeSent(route, input, checked.context), terms, this.needs.ids)
    const { cluster } = this.needs.store
    if (checked.client) {
      if (!cluster)
        throw badConfig('`client` needs PostgreSQL. Give the executive a `store` that is a postgres:// URL.')
      await cluster.submitWith(checked.client, job)
      return { id: job.id }
    }
    const bytes = Math.min(job.input.length + job.terms.length, route.maxInput)
    if (!this.hasRoom(bytes)) throw overloaded(`${route.fullName} was refused`)
    // An idle node saves the trip to the database that claiming the job would take.
    const lease =
      cluster && job.key === undefined && job.delayMs === 0 && this.submitting.count === 0 && claimer.isIdleFor(job)
        ? 1
        : 0
    const { numbered } = checked
    const unit: Commit = numbered
      ? { submits: [job, jobOfRequest(numbered, job, JSON.stringify({ id: job.id }))], forgets: numbered.forgets }
      : { submits: [lease ? { ...job, lease } : job] }
    const commit = (): Promise<Verdict> => this.submissions.get(unit)
    this.submitting.add()
    this.submittingBytes += bytes
    try {
      const verdict = await (job.key === undefined ? commit() : keys.around(job, () => this.retryWhileReserved(commit)))
      if (typeof verdict !== 'string' && 'code' in verdict) throw new TposError(verdict.code, verdict.message)
      if (lease) this.needs.claimedJobs.admit({ ...job, lease, tries: 0, crashes: 0 })
      else claimer.queued(job, job.delayMs)
      return { id: job.id }
    } catch (error) {
      throw doubts.errorFor(error as TposError, job.id)
    } finally {
      this.submitting.remove()
      this.submittingBytes -= bytes
      this.needs.loop.advanceSoon()
    }
  }

  async result(id: string, options: ResultOptions = {}): Promise<unknown> {
    const { signal, deadline } = checkOptions(options, WAIT_OPTIONS, 'result')
    return this.open().resultWaiters.result(checkId(id), signal, deadline)
  }

  async status(id: string): Promise<JobStatus> {
    return this.describe(found(id, await this.find(id)))
  }

  async cancel(id: string): Promise<boolean> {
    const before = await this.change(id, (job) => this.needs.claimedJobs.cancel(job))
    return before.status === 'failed' || !hasEnded(before)
  }

  async failed(options: FailedOptions = {}): Promise<JobStatus[]> {
    const { limit = 100, after } = checkOptions(options, FAILED, 'failed')
    if (after !== undefined) await this.status(after)
    return (await this.open().store.failed(limit, after)).map((job) => this.describe(job))
  }

  async retry(id: string): Promise<boolean> {
    const { store, claimer } = this.open()
    const before = await this.change(id, (job) => store.retry(job))
    if (before.status === 'failed') claimer.queued(before, 0)
    return before.status === 'failed'
  }

  /** If the id is that of an `IN_DOUBT`, a job that is not found never will be. */
  find(id: string): Promise<JobRecord | undefined> {
    return this.withSettled(id, (job) => this.needs.finds.get(job))
  }

  idle(): Promise<void> {
    return this.submitting.finished()
  }

  /** Gives the job as it was before. */
  private async change(id: string, write: (job: string) => Promise<JobRecord | undefined>): Promise<JobRecord> {
    const doubting = (job: string): Promise<JobRecord | undefined> =>
      write(job).catch((error) =>
        Promise.reject(error.code === 'IN_DOUBT' ? this.needs.doubts.errorFor(error, job) : error),
      )
    return found(id, await this.withSettled(id, doubting))
  }

  private async withSettled(
    id: string,
    ask: (job: string) => Promise<JobRecord | undefined>,
  ): Promise<JobRecord | undefined> {
    const { doubts } = this.open()
    const job = jobIdOf(checkId(id))
    if (job !== id) {
      await doubts
        .settle(id, () => this.needs.closing.closesAt === undefined)
        .catch((error) => {
          throw error.code === 'IN_DOUBT' ? Object.assign(new TposError('IN_DOUBT', error.message), { id }) : error
        })
      this.open()
    }
    return unlessVoid(await ask(job))
  }

  /**
   * A key is turned away while the application's own open transaction has used that key, so the commit is tried again.
   */
  private async retryWhileReserved(commit: () => Promise<Verdict>): Promise<Verdict> {
    const { clock } = this.needs
    for (const giveUpAt = clock.read() + KEY_WAIT_MS; clock.read() < giveUpAt; await clock.sleep(KEY_RETRY_MS)) {
      const verdict = await commit()
      if (verdict !== 'reserved') return verdict
      this.open()
    }
    throw new TposError(
      'CONFLICT',
      `a transaction that is still open has submitted this key, and has not ended in ${KEY_WAIT_MS} ms.`,
    )
  }

  /** Throws once the executive is closing. */
  private open(): JobVerbsNeeds {
    if (this.needs.closing.closesAt !== undefined) throw closedError()
    return this.needs
  }

  private describe(job: JobRecord): JobStatus {
    const { id, keyword, priority, user, key, status, outcome } = job
    const isQueued = status === 'suspect' || (status === 'running' && this.needs.claimedJobs.isQueued(id))
    const date = (ms: number | undefined): Date | undefined => (ms === undefined ? undefined : new Date(ms))
    return {
      id,
      keyword,
      status: isQueued ? 'waiting' : status,
      priority,
      user: user || undefined,
      key,
      attempts: job.tries + job.crashes,
      committedSteps: job.steps,
      submittedAt: new Date(job.submittedAt),
      dueAt: date(status === 'delayed' ? job.dueAt : undefined),
      endedAt: date(job.endedAt),
      input: decode(job.input),
      state: decode(job.state),
      result: status === 'done' ? decode(outcome) : undefined,
      error: status === 'done' ? undefined : hasEnded(job) ? errorOf(job) : outcome ? restoreError(outcome) : undefined,
    }
  }
}

function checkId(id: unknown): string {
  if (checks.name.read(id) === undefined)
    throw badConfig(`an id is the text that \`submit\` gave as \`id\`, not ${show(id)}.`)
  return id as string
}

function found(id: string, job: JobRecord | undefined): JobRecord {
  if (!job) throw notFound(id)
  return job
}
