import type { Scheduler, Task } from '@tpos/kernel'
import type { Chance } from '@tpos/link'
import { type Logger, writeLog } from '@tpos/link'
import { ChurnMap, type Encoded, messageOf, Outstanding, TposError, toText } from '@tpos/protocol'
import { jobCancelled } from '@tpos/queue'
import {
  type Batcher,
  type Cluster,
  type Commit,
  type Job,
  type JobChange,
  type JobRecord,
  restoreError,
  type SqlSession,
  type Store,
  SUSPECT_AFTER_CRASHES,
  storeError,
  type Verdict,
} from '@tpos/store'
import { retryDelayMs, storeBackoffMs } from '../host/backoff.js'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Loop } from '../host/loop.js'
import { closedError } from '../transaction/refusals.js'
import type { Routes } from '../transaction/route.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Claimer } from './claimer.js'
import { JobTransaction } from './job-transaction.js'
import type { ResultWaiters } from './result-waiters.js'

/** These codes say nothing about the job, so they cost the job no try. */
const NOT_ITS_FAULT = ['CLOSED', 'STORE_FAILED', 'STORE_LOCKED', 'IN_DOUBT', 'LOAD_FAILED', 'UNAVAILABLE']
/** After these codes, another try would end the same way. */
const FINAL = ['ABORTED', 'INVALID_INPUT']

export interface ClaimedJobsNeeds {
  readonly clock: Pick<Clock, 'read' | 'sleep'>
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly closing: Closing
  readonly logger: Logger
  readonly chance: Pick<Chance, 'fraction'>
  readonly store: Pick<Store, 'cancel'>
  readonly commits: Pick<Batcher<Commit, Verdict>, 'get'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'admit'>
  readonly terminator: Pick<Terminator, 'abort'>
  readonly routes: Pick<Routes, 'find' | 'known'>
  readonly claimer: Pick<Claimer, 'survey' | 'queued' | 'pause' | 'admitted' | 'left'>
  readonly resultWaiters: Pick<ResultWaiters, 'originOf' | 'hasCallFor' | 'ended' | 'postponed' | 'refresh'>
  /** If a call has this key in hand, resolves once the call has let the key go. */
  readonly keys: { untilFree(id: string): Promise<void> | undefined }
  readonly observer: { admitted(transaction: Transaction, traceparent: string | undefined): void }
}

/** The jobs in memory: admits them to the scheduler, and records what becomes of the tries that do not commit. */
export class ClaimedJobs {
  /** Jobs in hand, and requests about jobs that the store has yet to answer. */
  readonly outstanding = new Outstanding()
  private readonly transactions = new ChurnMap<string, JobTransaction>()
  private readonly heldOff = new Set<string>()

  constructor(private readonly needs: ClaimedJobsNeeds) {}

  holds(id: string): boolean {
    return this.transactions.has(id)
  }

  /** Whether a claimed job has yet to start. */
  isQueued(id: string): boolean {
    const transaction = this.transactions.get(id)
    if (!transaction) return this.heldOff.has(id)
    if (transaction.hasStarted) return false
    return transaction.task.state === 'waiting' || (transaction.task.keyword.held?.has(transaction.task) ?? false)
  }

  /** Stops the jobs that another node has cancelled or taken over. Checks `ids`, or else every claimed job. */
  async dropLost(cluster: Cluster, ids: Iterable<string> = this.transactions.keys()): Promise<void> {
    const transactions = Array.from(ids).flatMap((id) => this.transactions.get(id) ?? [])
    const leases = transactions.length > 0 ? await cluster.leases(transactions.map(({ job }) => job.id)) : []
    for (const [i, transaction] of transactions.entries()) {
      if (leases[i] !== transaction.job.lease) this.needs.terminator.abort(transaction, jobCancelled(transaction.name))
    }
  }

  /** Returns the jobs that have not started: the paused jobs and, while closing, every job that no call waits for. */
  giveBack(): void {
    for (const transaction of [...this.transactions.values()]) this.giveBackIfIdle(transaction)
    this.needs.claimer.survey()
  }

  /** The jobs that have waited this long to start, and that another node could run as well. */
  stalled(ms: number): JobTransaction[] {
    const { clock, resultWaiters } = this.needs
    const before = clock.read() - ms
    return [...this.transactions.values()].filter(
      (transaction) =>
        transaction.task.arrivedAt <= before &&
        isUnstarted(transaction) &&
        transaction.job.crashes < SUSPECT_AFTER_CRASHES &&
        !resultWaiters.originOf(transaction.job.id),
    )
  }

  /** Gives a job back to the store, unless it has started. */
  handOver(transaction: JobTransaction): boolean {
    // The job may be in a dispatch, behind a handler that blocks the copy.
    transaction.seat?.recall()
    if (transaction.seat || !isUnstarted(transaction)) return false
    this.needs.terminator.abort(transaction, new TposError('CLOSED', `${transaction.name} was left to another node.`))
    return true
  }

  /**
   * Stores that a handler with `rerun: false` is about to start. If its unit has `sql` under way, the mark goes through
   * that session.
   */
  async markStart(root: Transaction, sql?: SqlSession): Promise<void> {
    const transaction = root as JobTransaction
    const { id, lease } = transaction.job
    const { commits, terminator } = this.needs
    try {
      transaction.isMarked = true
      const isHeld = sql
        ? await sql.markStart(transaction.job)
        : (await commits.get({ change: { id, lease, to: 'started' } })) === 'committed'
      if (!isHeld) throw jobCancelled(transaction.name)
    } catch (error) {
      transaction.isMarked = false
      terminator.abort(transaction, error as TposError)
    }
  }

  /** `told` hears how the job stood, before anyone who waits for the job does. */
  async cancel(id: string, told?: (before: JobRecord | undefined) => void): Promise<JobRecord | undefined> {
    const { store, terminator, resultWaiters } = this.needs
    const before = await store.cancel(id)
    told?.(before)
    if (!before || before.status === 'done') return before
    const transaction = this.transactions.get(id)
    if (transaction) terminator.abort(transaction, jobCancelled(transaction.name))
    resultWaiters.ended({ ...before, status: 'cancelled' })
    return before
  }

  originOf(id: string): Transaction | undefined {
    return this.needs.resultWaiters.originOf(id)
  }

  committed(transaction: JobTransaction, result: Encoded): void {
    const { id, keyword, steps } = transaction.job
    const next = transaction.chain?.next
    this.forget(transaction)
    if (next) this.needs.resultWaiters.postponed(id, next.step.keyword, steps + 1, next.delayMs)
    else this.needs.resultWaiters.ended({ id, keyword, steps, status: 'done', outcome: toText(result) })
  }

  failed(transaction: JobTransaction, error: unknown): void {
    const { id, lease, tries } = transaction.job
    const { retries, backoff } = transaction.keyword
    const code = error instanceof TposError ? error.code : ''
    let change: JobChange
    if (transaction.hasThrown || !NOT_ITS_FAULT.includes(code)) {
      const outcome = storeError(error)
      const isFinal = FINAL.includes(code) || transaction.hasBadResult
      const isRetried = tries < retries && !isFinal && !transaction.whyOnce && !transaction.isMarked
      change = isRetried
        ? { id, lease, to: 'retry', outcome, delayMs: retryDelayMs(backoff, tries + 1, this.needs.chance.fraction()) }
        : { id, lease, to: 'failed', outcome }
    } else if (transaction.isMarked || transaction.chain?.once) {
      const text = `${transaction.name} was stopped, and is not run again, as ${transaction.whyOnce ?? 'a handler with `rerun: false` had started'}. It may have partly run.`
      change = { id, lease, to: 'failed', outcome: storeError(new TposError('INTERRUPTED', text, { cause: error })) }
    } else {
      change = { id, lease, to: 'released' }
      if (code !== 'CLOSED') this.needs.claimer.pause(error)
    }
    void this.record(transaction.job, change, transaction)
  }

  admit(job: Job): void {
    const { needs } = this
    const { id, lease, priority, user } = job
    const keyFreed = needs.keys.untilFree(id)
    if (keyFreed) {
      void this.outstanding.track(this.holdOff(job, keyFreed))
      return
    }
    let transaction: JobTransaction
    try {
      const route = needs.routes.known(job.keyword)
      transaction = new JobTransaction(route, job, this, needs.logger)
      const terms = { priority, user, exempt: true }
      transaction.admitted(
        needs.scheduler.admit(route.scheduled, transaction, needs.clock.read(), terms) as Task<Transaction>,
      )
    } catch (error) {
      // A reload may have removed the keyword since the job was claimed.
      const change: JobChange = needs.routes.find(job.keyword)
        ? { id, lease, to: 'failed', outcome: storeError(error) }
        : { id, lease, to: 'released' }
      void this.outstanding.track(this.record(job, change))
      return
    }
    // An earlier claim of this node's has been lost.
    const stale = this.transactions.get(id)
    if (stale) needs.terminator.abort(stale, jobCancelled(stale.name))
    this.transactions.set(id, transaction)
    this.outstanding.add()
    this.needs.claimer.admitted(transaction)
    needs.observer.admitted(transaction, transaction.options.traceparent)
    this.giveBackIfIdle(transaction)
    needs.loop.advanceSoon()
  }

  /** A call has the job's key. If the call commits, it replaces the job, and the store refuses the job's release. */
  private async holdOff(job: Job, keyFreed: Promise<void>): Promise<void> {
    const { id, lease } = job
    this.heldOff.add(id)
    await keyFreed
    this.heldOff.delete(id)
    await this.record(job, { id, lease, to: 'released' })
  }

  private giveBackIfIdle(transaction: JobTransaction): void {
    const { id } = transaction.job
    const { resultWaiters, terminator } = this.needs
    const { isStopping, closesAt } = this.needs.closing
    const isUnwanted = transaction.task.keyword.held || (closesAt !== undefined && !resultWaiters.hasCallFor(id))
    if (isStopping || (isUnwanted && this.isQueued(id))) terminator.abort(transaction, closedError(transaction))
  }

  private forget(transaction: JobTransaction): void {
    if (this.transactions.get(transaction.job.id) === transaction) this.transactions.delete(transaction.job.id)
    this.needs.claimer.left(transaction)
    this.outstanding.remove()
  }

  /** Stores what has become of a job, and keeps trying while the store is down. If the executive closes first, the job counts as caught in a crash. */
  private async record(job: Job, change: JobChange, transaction?: JobTransaction): Promise<void> {
    const { commits, resultWaiters } = this.needs
    const { id, keyword, steps } = job
    const commit = (): Promise<Verdict | undefined> => commits.get({ change }).catch(() => undefined)
    let verdict = await commit()
    for (let failures = 1; !verdict && !this.needs.closing.isStopping; failures++) {
      verdict = await this.needs.clock.sleep(storeBackoffMs(failures)).then(commit)
    }
    if (transaction) this.forget(transaction)
    if (verdict !== 'committed') {
      resultWaiters.refresh(id)
      this.needs.claimer.survey()
      return
    }
    if (change.to === 'failed') {
      if (!resultWaiters.originOf(id)) this.report(job, change.outcome)
      resultWaiters.ended({ id, keyword, steps, status: 'failed', outcome: change.outcome })
      return
    }
    const delayMs = change.to === 'retry' ? change.delayMs : 0
    if (job.crashes >= SUSPECT_AFTER_CRASHES) this.needs.claimer.survey()
    this.needs.claimer.queued(job, delayMs)
    resultWaiters.postponed(id, keyword, steps, delayMs)
  }

  report({ id, keyword }: Pick<Job, 'id' | 'keyword'>, outcome: string): void {
    const err = restoreError(outcome)
    writeLog(this.needs.logger, 'warn', { keyword, id, err }, `a job has failed: ${messageOf(err)}`)
  }
}

function isUnstarted(transaction: JobTransaction): boolean {
  transaction.seat?.noticeStarts()
  return !transaction.hasStarted && (transaction.phase === 'queued' || transaction.phase === 'sent')
}
