import type { JobStatus } from '@tpos/processor'
import { badConfig, checkOptions, TposError } from '@tpos/protocol'
import type { Batcher, ChangedJob, JobIndex, JobRecord, SliceRequest, Store } from '@tpos/store'
import { type Doubts, jobIdOf, unlessVoid } from './doubts.js'
import { hasEnded, notFound } from './job-ending.js'
import {
  checkBulkFilter,
  checkId,
  type FailedOptions,
  FILTER,
  type JobFilter,
  type JobsOptions,
  PAGE,
  type ResultOptions,
  WAIT_OPTIONS,
} from './job-options.js'
import { describeJob } from './job-status.js'
import type { JobWaiters } from './job-waiters.js'

/** Bulk changes go so many jobs at a time, and other commits pass between the slices. */
const SLICE = 500
const DEFAULT_PAGE = 100

/** The jobs of a whole store that are not done or cancelled, by keyword. `oldestMs` is how long the oldest waiting job has been due. */
export type Backlog = Record<
  string,
  { waiting: number; delayed: number; running: number; failed: number; oldestMs: number }
>

/** What the asker knows of jobs beyond the store, and how it hears of changes. */
export interface JobsInHand {
  /** The jobs that it has claimed and not started. */
  unstarted(): string[]
  isUnstarted(id: string): boolean
  /** A job's progress, if that may be newer than the stored value. */
  progressOf(id: string): string | undefined
  whyWaits(job: JobRecord): Promise<string | undefined>
  cancelled(job: ChangedJob): void
  retried(job: ChangedJob): void
}

export interface StoredJobsNeeds {
  readonly store: Pick<Store, 'failed' | 'cancel' | 'retry'> & JobIndex
  readonly finds: Pick<Batcher<string, JobRecord | undefined>, 'get'>
  readonly doubts: Pick<Doubts, 'settle' | 'errorFor'>
  readonly resultWaiters: Pick<JobWaiters, 'result'>
  readonly inHand: JobsInHand
  /** The error for a verb that comes after `close`, or nothing until then. */
  readonly whyClosed: () => TposError | undefined
}

/** The verbs that look at stored jobs and steer them, the same for an executive and a producer. */
export class StoredJobs<Needs extends StoredJobsNeeds = StoredJobsNeeds> {
  constructor(protected readonly needs: Needs) {}

  async result(id: string, options: ResultOptions = {}): Promise<unknown> {
    const { signal, deadline, onProgress } = checkOptions(options, WAIT_OPTIONS, 'result')
    return this.open().resultWaiters.result(checkId(id), signal, deadline, onProgress)
  }

  async status(id: string): Promise<JobStatus> {
    const job = found(id, await this.find(id))
    const status = this.describe(job)
    if (status.status === 'waiting') status.why = await this.needs.inHand.whyWaits(job)
    else if (status.status === 'delayed' && !status.dueAt) status.why = 'It waits for the jobs that it has joined.'
    return status
  }

  async cancel(id: string): Promise<boolean> {
    const before = await this.change(id, 'cancel')
    if (before.status !== 'done') this.needs.inHand.cancelled(before)
    return before.status === 'failed' || !hasEnded(before)
  }

  async retry(id: string): Promise<boolean> {
    const before = await this.change(id, 'retry')
    if (before.status === 'failed') this.needs.inHand.retried(before)
    return before.status === 'failed'
  }

  async failed(options: FailedOptions = {}): Promise<JobStatus[]> {
    const { limit = DEFAULT_PAGE, after } = checkOptions(options, PAGE, 'failed')
    if (after !== undefined) found(after, await this.find(after))
    return (await this.open().store.failed(limit, after)).map((job) => this.describe(job))
  }

  async jobs(options: JobsOptions = {}): Promise<JobStatus[]> {
    const { limit = DEFAULT_PAGE, after, ...filter } = checkOptions(options, { ...FILTER, ...PAGE }, 'jobs')
    const { store, inHand } = this.open()
    const unstarted = inHand.unstarted()
    const page = await store.list({ ...filter, unstarted }, limit, after)
    if (!page) throw notFound(after as string)
    // A job may have been claimed or started since, and must still show the status that was asked for.
    const wasUnstarted = new Set(unstarted)
    return page.map((job) => this.describe(job, filter.status ? wasUnstarted.has(job.id) : undefined))
  }

  async backlog(): Promise<Backlog> {
    const { store, inHand } = this.open()
    const rows = (await store.backlog(inHand.unstarted())).sort((a, b) => (a.keyword < b.keyword ? -1 : 1))
    return Object.fromEntries(
      rows.map(({ keyword, waiting, delayed, running, failed, oldestMs }) => [
        keyword,
        { waiting, delayed, running, failed, oldestMs },
      ]),
    )
  }

  async cancelAll(filter: JobFilter): Promise<number> {
    return this.changeAll('cancel', checkBulkFilter(filter, 'cancelAll'))
  }

  async retryAll(filter: JobFilter): Promise<number> {
    const checked = checkBulkFilter(filter, 'retryAll')
    if ((checked.status ?? 'failed') !== 'failed')
      throw badConfig(`retryAll retries failed jobs, so its \`status\` cannot be '${checked.status}'.`)
    return this.changeAll('retry', { ...checked, status: 'failed' })
  }

  /** If the id is that of an `IN_DOUBT`, a job that is not found never will be. */
  find(id: string): Promise<JobRecord | undefined> {
    return this.withSettled(id, (job) => this.needs.finds.get(job))
  }

  /** Throws once closing has begun. */
  protected open(): Needs {
    const closed = this.needs.whyClosed()
    if (closed) throw closed
    return this.needs
  }

  private async changeAll(verb: SliceRequest['verb'], filter: JobFilter): Promise<number> {
    const { store, inHand } = this.open()
    let count = 0
    let from: SliceRequest['from']
    try {
      do {
        this.open()
        const slice = await store.changeSlice({
          verb,
          filter: { ...filter, unstarted: inHand.unstarted() },
          limit: SLICE,
          from,
        })
        for (const job of slice.changed) inHand[verb === 'cancel' ? 'cancelled' : 'retried'](job)
        count += slice.changed.length
        from = slice.next
      } while (from)
      return count
    } catch (cause) {
      if (!(cause instanceof TposError) || (count === 0 && cause.code !== 'IN_DOUBT')) throw cause
      throw new TposError(cause.code, `${verb}All stopped after ${count} jobs, and can be repeated: ${cause.message}`, {
        cause,
      })
    }
  }

  /** Gives the job as it was before. */
  private async change(id: string, verb: 'cancel' | 'retry'): Promise<JobRecord> {
    const { store, doubts } = this.needs
    const write = (job: string): Promise<JobRecord | undefined> =>
      store[verb](job).catch((error) => Promise.reject(error.code === 'IN_DOUBT' ? doubts.errorFor(error, job) : error))
    return found(id, await this.withSettled(id, write))
  }

  private async withSettled(
    id: string,
    ask: (job: string) => Promise<JobRecord | undefined>,
  ): Promise<JobRecord | undefined> {
    const { doubts, whyClosed } = this.open()
    const job = jobIdOf(checkId(id))
    if (job !== id) {
      await doubts
        .settle(id, () => !whyClosed())
        .catch((error) => {
          throw error.code === 'IN_DOUBT' ? Object.assign(new TposError('IN_DOUBT', error.message), { id }) : error
        })
      this.open()
    }
    return unlessVoid(await ask(job))
  }

  private describe(
    job: JobRecord,
    isUnstarted = job.status === 'running' && this.needs.inHand.isUnstarted(job.id),
  ): JobStatus {
    const progress = this.needs.inHand.progressOf(job.id)
    return describeJob(progress === undefined ? job : { ...job, progress }, isUnstarted)
  }
}

function found(id: string, job: JobRecord | undefined): JobRecord {
  if (!job) throw notFound(id)
  return job
}
