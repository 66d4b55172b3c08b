import type { Scheduler, Task } from '@tpos/kernel'
import type { Chance, Logger } from '@tpos/link'
import {
  ChurnMap,
  type Encoded,
  formatSize,
  Outstanding,
  TposError,
  type TraceContext,
  tooLarge,
  toText,
  utf8Length,
} from '@tpos/protocol'
import { jobCancelled } from '@tpos/queue'
import {
  type ChangedJob,
  type Cluster,
  type Job,
  type JobChange,
  type JobNotes,
  SUSPECT_AFTER_CRASHES,
  storeError,
} from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Loop } from '../host/loop.js'
import { closedError } from '../transaction/refusals.js'
import type { Authorize, Routes } from '../transaction/route.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Claimer } from './claimer.js'
import type { JobProgress } from './job-progress.js'
import { JobTransaction } from './job-transaction.js'
import type { ResultWaiters } from './result-waiters.js'
import { changeAfter } from './try-outcome.js'
import type { TryRecords } from './try-records.js'

export interface ClaimedJobsNeeds {
  readonly clock: Pick<Clock, 'read'>
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly closing: Closing
  readonly logger: Logger
  readonly chance: Pick<Chance, 'fraction'>
  readonly store: Pick<JobNotes, 'joined'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'admit'>
  readonly terminator: Pick<Terminator, 'abort'>
  readonly routes: Pick<Routes, 'find' | 'known'>
  readonly authorize: Authorize
  readonly claimer: Pick<Claimer, 'survey' | 'pause' | 'admitted' | 'left' | 'limitEased' | 'ended'>
  readonly resultWaiters: Pick<ResultWaiters, 'originOf' | 'hasCallFor' | 'ended' | 'postponed' | 'refresh'>
  readonly tryRecords: Pick<TryRecords, 'record'>
  readonly progress: Pick<JobProgress, 'report' | 'flush'>
  readonly jobLimits: { report(job: Job, hasStarted: boolean): void }
  readonly limitGate: { enter(transaction: Transaction): void }
  /** If a call has this key in hand, resolves once the call has let the key go. */
  readonly keys: { untilFree(id: string): Promise<void> | undefined }
  readonly observer: { admitted(transaction: Transaction, parent: TraceContext | undefined, sender?: string): void }
}

/** The jobs in memory: admits them to the scheduler, and sees each try to its end. */
export class ClaimedJobs {
  /** Jobs in hand, and requests about jobs that the store has yet to answer. */
  readonly outstanding = new Outstanding()
  private readonly transactions = new ChurnMap<string, JobTransaction>()
  /** Claimed jobs that wait for a call to free their key, or for the results of their join. */
  private readonly heldOff = new Map<string, Job>()
  /** The results of joins may be large, so they are read one join at a time. */
  private lastJoin: Promise<unknown> = Promise.resolve()

  constructor(private readonly needs: ClaimedJobsNeeds) {}

  holds(id: string): boolean {
    return this.transactions.has(id)
  }

  /** Whether a claimed job has yet to start. */
  isUnstarted(id: string): boolean {
    const transaction = this.transactions.get(id)
    if (!transaction) return this.heldOff.has(id)
    if (transaction.hasStarted) return false
    const { task, phase } = transaction
    return task.state === 'waiting' || phase === 'awaiting limit' || (task.keyword.held?.has(task) ?? false)
  }

  unstarted(): string[] {
    return [...this.transactions.keys(), ...this.heldOff.keys()].filter((id) => this.isUnstarted(id))
  }

  find(id: string): JobTransaction | undefined {
    return this.transactions.get(id)
  }

  /** Stops the jobs that others have cancelled or taken over. Checks `ids`, or else every claimed job. */
  async dropLost(store: Pick<Cluster, 'leases'>, ids: Iterable<string> = this.transactions.keys()): Promise<void> {
    const transactions = Array.from(ids).flatMap((id) => this.transactions.get(id) ?? [])
    const leases = transactions.length > 0 ? await store.leases(transactions.map(({ job }) => job.id)) : []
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
        mayLeave(transaction) &&
        transaction.job.crashes < SUSPECT_AFTER_CRASHES &&
        !resultWaiters.originOf(transaction.job.id),
    )
  }

  /** Gives a job back to the store, unless it has started. */
  handOver(transaction: JobTransaction): boolean {
    // The job may be in a dispatch, behind a handler that blocks the copy.
    transaction.seat?.recall()
    if (transaction.seat || !mayLeave(transaction)) return false
    this.needs.terminator.abort(transaction, new TposError('CLOSED', `${transaction.name} was left to another node.`))
    return true
  }

  /** The store has cancelled a job. That may end a join, or let the job's group go on. */
  cancelled(job: ChangedJob): void {
    const { terminator, resultWaiters, claimer } = this.needs
    const transaction = this.transactions.get(job.id)
    if (transaction) terminator.abort(transaction, jobCancelled(transaction.name))
    this.heldOff.delete(job.id)
    resultWaiters.ended({ ...job, status: 'cancelled', outcome: '' })
    claimer.survey()
  }

  /** The store has cancelled a job for a later one of its name. */
  debounced(id: string): void {
    const transaction = this.transactions.get(id)
    if (transaction) this.needs.terminator.abort(transaction, jobCancelled(transaction.name))
    this.needs.resultWaiters.refresh(id)
  }

  originOf(id: string): Transaction | undefined {
    return this.needs.resultWaiters.originOf(id)
  }

  progressed({ job }: JobTransaction, value: Encoded): void {
    this.needs.progress.report(job, toText(value))
  }

  concluding({ job }: JobTransaction): void {
    this.needs.progress.flush(job.id)
  }

  committed(transaction: JobTransaction, result: Encoded): void {
    const { resultWaiters, claimer } = this.needs
    const { id, keyword, steps, isJoined } = transaction.job
    const next = transaction.chain?.next
    this.forget(transaction)
    if (transaction.keyword.limits) claimer.limitEased(keyword)
    if (next) resultWaiters.postponed(id, next.step.keyword, steps + 1, next.isJoin ? Infinity : next.delayMs)
    else resultWaiters.ended({ id, keyword, steps, status: 'done', outcome: toText(result) })
    if (!next) claimer.ended({ id, isJoined })
  }

  failed(transaction: JobTransaction, error: unknown): void {
    const { chance, claimer, tryRecords, jobLimits } = this.needs
    const change = changeAfter(transaction, error, () => chance.fraction())
    if (change.to === 'released' && Object(error).code !== 'CLOSED') claimer.pause(error)
    if (!transaction.hasStarted) jobLimits.report(transaction.job, false)
    this.concluding(transaction)
    void tryRecords.record(transaction.job, change, transaction, () => this.forget(transaction))
  }

  admit(job: Job): void {
    const keyFreed = this.needs.keys.untilFree(job.id)
    if (keyFreed) void this.outstanding.track(this.holdOff(job, keyFreed))
    else if (job.hasJoined) void this.outstanding.track(this.admitJoined(job))
    else this.enter(job)
  }

  private enter(job: Job): void {
    const { needs } = this
    const { id, priority, user, group } = job
    let transaction: JobTransaction
    try {
      const route = needs.routes.known(job.keyword)
      transaction = new JobTransaction(route, job, this, needs.logger)
      if (transaction.isUnchecked) {
        needs.authorize(route, transaction.options, 'program')
        if (utf8Length(job.input) > route.maxInput) throw tooLarge('input', route.maxInput)
      }
      const terms = { priority, user, group, exempt: true }
      transaction.admitted(
        needs.scheduler.admit(route.scheduled, transaction, needs.clock.read(), terms) as Task<Transaction>,
      )
    } catch (error) {
      // A reload may have removed the keyword since the job was claimed.
      void this.outstanding.track(this.turnAway(job, needs.routes.find(job.keyword) ? error : undefined))
      return
    }
    // An earlier claim of this node's has been lost.
    const stale = this.transactions.get(id)
    if (stale) needs.terminator.abort(stale, jobCancelled(stale.name))
    this.transactions.set(id, transaction)
    this.outstanding.add()
    needs.claimer.admitted(transaction)
    needs.observer.admitted(transaction, transaction.options.trace, transaction.sender)
    if (transaction.keyword.limits) needs.limitGate.enter(transaction)
    this.giveBackIfIdle(transaction)
    needs.loop.advanceSoon()
  }

  /** A call has the job's key. If the call commits, it replaces the job, and the store refuses the job's release. */
  private async holdOff(job: Job, keyFreed: Promise<void>): Promise<void> {
    this.heldOff.set(job.id, job)
    await keyFreed
    this.heldOff.delete(job.id)
    await this.turnAway(job, undefined)
  }

  /** The input of the step after a join is read only now, since a claim takes many jobs. */
  private async admitJoined(job: Job): Promise<void> {
    const { store, routes, claimer, resultWaiters } = this.needs
    const { id, keyword, steps } = job
    const maxBytes = routes.find(keyword)?.maxInput ?? 0
    const reading = this.lastJoin.then(() => store.joined(id, maxBytes))
    this.lastJoin = reading.catch(() => {})
    this.heldOff.set(id, job)
    const joined = await reading.catch((error): null => {
      claimer.pause(error)
      return null
    })
    const isWanted = this.heldOff.get(id) === job && this.heldOff.delete(id)
    if (joined && isWanted) {
      resultWaiters.postponed(id, keyword, steps, 0)
      this.enter({ ...job, input: JSON.stringify(joined) })
      return
    }
    const text = `the results of the jobs that ${keyword} has joined are larger than ${formatSize(maxBytes)}. Raise its \`maxInput\` and retry it, or have those jobs write records.`
    await this.turnAway(job, joined === undefined && maxBytes > 0 ? new TposError('TOO_LARGE', text) : undefined)
  }

  /** Fails a job that has not been admitted or, with no error, gives it back. */
  private turnAway(job: Job, error: unknown): Promise<void> {
    const { id, lease } = job
    const change: JobChange = error
      ? { id, lease, to: 'failed', outcome: storeError(error) }
      : { id, lease, to: 'released' }
    this.needs.jobLimits.report(job, false)
    return this.needs.tryRecords.record(job, change)
  }

  private giveBackIfIdle(transaction: JobTransaction): void {
    const { id } = transaction.job
    const { resultWaiters, terminator } = this.needs
    const { isStopping, closesAt } = this.needs.closing
    const isUnwanted = transaction.task.keyword.held || (closesAt !== undefined && !resultWaiters.hasCallFor(id))
    if (isStopping || (isUnwanted && this.isUnstarted(id))) terminator.abort(transaction, closedError(transaction))
  }

  private forget(transaction: JobTransaction): void {
    if (this.transactions.get(transaction.job.id) === transaction) this.transactions.delete(transaction.job.id)
    this.needs.claimer.left(transaction)
    this.outstanding.remove()
  }
}

function mayLeave(transaction: JobTransaction): boolean {
  transaction.seat?.noticeStarts()
  const { hasStarted, phase } = transaction
  return !hasStarted && (phase === 'queued' || phase === 'sent' || phase === 'awaiting limit')
}
