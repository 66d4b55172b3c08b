import { type Logger, writeLog } from '@tpos/link'
import { badConfig, Outstanding, show, TposError } from '@tpos/protocol'
import {
  Batcher,
  type Commit,
  type JobRecord,
  type NewJob,
  type ProducerStore,
  type SqlClient,
  type Verdict,
} from '@tpos/store'
import type { Doubts } from './doubts.js'

const KEY_WAIT_MS = 30_000
const KEY_RETRY_MS = 50

export interface SubmissionsNeeds {
  readonly clock: { read(): number; sleep(ms: number): Promise<void> }
  readonly logger: Logger
  readonly limits: { readonly maxTasks: number; readonly maxBytes: number }
  readonly store: Pick<ProducerStore, 'commit' | 'commitsAtOnce' | 'submitWith'>
  readonly finds: Pick<Batcher<string, JobRecord | undefined>, 'get'>
  readonly doubts: Pick<Doubts, 'errorFor'>
  /** Runs the submission of a job with a key when its turn has come. */
  readonly keys: { around(job: NewJob, submit: () => Promise<Verdict>): Promise<Verdict> }
  readonly whyClosed: () => TposError | undefined
}

/** Takes new jobs to the store, in batches of their own, so that a flood of submissions holds up no commit of running work. */
export class Submissions {
  readonly outstanding = new Outstanding()
  private submittingBytes = 0
  private readonly batcher: Batcher<Commit, Verdict>

  constructor(private readonly needs: SubmissionsNeeds) {
    const { store } = needs
    this.batcher = new Batcher((units) => store.commit(units), undefined, store.commitsAtOnce)
  }

  hasRoom(bytes: number): boolean {
    const { maxTasks, maxBytes } = this.needs.limits
    return this.outstanding.count < maxTasks && this.submittingBytes + bytes <= maxBytes
  }

  /** Commits `unit`, which submits `job`. The caller has seen that there is room for `bytes`. */
  async store(job: NewJob, unit: Commit, bytes: number): Promise<void> {
    const commit = (): Promise<Verdict> => this.batcher.get(unit)
    this.outstanding.add()
    this.submittingBytes += bytes
    try {
      const verdict = await (job.key === undefined ? commit() : this.storeKeyed(job, commit))
      if (typeof verdict !== 'string' && 'code' in verdict) throw new TposError(verdict.code, verdict.message)
    } catch (error) {
      throw this.needs.doubts.errorFor(error as TposError, job.id)
    } finally {
      this.outstanding.remove()
      this.submittingBytes -= bytes
    }
  }

  /** Queues a job in the application's own transaction. */
  async storeWith(client: SqlClient, job: NewJob): Promise<void> {
    const { store } = this.needs
    if (!store.submitWith) throw badConfig('`client` needs PostgreSQL. Give a `store` that is a postgres:// URL.')
    await Promise.all([this.warnIfSpent(job), store.submitWith(client, job)])
  }

  /** Warns if the job's key belongs to a job that will never run, since the submission then queues nothing. Never rejects. */
  async warnIfSpent({ id, keyword, key, fingerprint }: NewJob): Promise<void> {
    // If the store fails, so does the submission, which reports that.
    const old = key === undefined ? undefined : await this.needs.finds.get(id).catch(() => undefined)
    if (!old || old.fingerprint !== fingerprint || (old.status !== 'failed' && old.status !== 'cancelled')) return
    const [fate, advice] =
      old.status === 'failed' ? ['has failed', 'Give its id to `retry`, or use'] : ['was cancelled', 'Use']
    const text = `the key ${show(key)} of ${keyword} belongs to a job that ${fate}, so nothing is queued. ${advice} another key.`
    writeLog(this.needs.logger, 'warn', { keyword, id }, text)
  }

  private async storeKeyed(job: NewJob, commit: () => Promise<Verdict>): Promise<Verdict> {
    const warned = this.warnIfSpent(job)
    const verdict = await this.needs.keys.around(job, () => this.retryWhileReserved(commit))
    await warned
    return verdict
  }

  /** A key is turned away while the application's own open transaction has used that key, so the commit is tried again. */
  private async retryWhileReserved(commit: () => Promise<Verdict>): Promise<Verdict> {
    const { clock, whyClosed } = this.needs
    for (const giveUpAt = clock.read() + KEY_WAIT_MS; clock.read() < giveUpAt; await clock.sleep(KEY_RETRY_MS)) {
      const verdict = await commit()
      if (verdict !== 'reserved') return verdict
      const closed = whyClosed()
      if (closed) throw closed
    }
    throw new TposError(
      'CONFLICT',
      `a transaction that is still open has submitted this key, and has not ended in ${KEY_WAIT_MS} ms.`,
    )
  }
}
