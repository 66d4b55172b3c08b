import { Outstanding, type TposError } from '@tpos/protocol'
import {
  hasEnded,
  JobWaiters,
  type JobWaitersNeeds,
  leftBehind,
  stranded,
  unknownOutcome,
  type Waiter,
  withSteps,
} from '@tpos/queue'
import type { Batcher, JobRecord, Store } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Routes } from '../transaction/route.js'
import type { Terminator } from '../transaction/terminator.js'
import type { NextStep, Transaction } from '../transaction/transaction.js'

/** A call that waits for a job, and stays admitted meanwhile. */
interface CallWaiter extends Waiter {
  readonly transaction: Transaction
  /** The call that began the sequence. It hears the later steps' messages, and cancelling it cancels those steps. */
  readonly isOrigin: boolean
  /** The keyword of the step that the call waits for. */
  keyword: string
  dueAt: number
}

export interface ResultWaitersNeeds extends JobWaitersNeeds {
  readonly clock: Pick<Clock, 'now' | 'time'>
  readonly closing: Closing
  readonly store: Pick<Store, 'cluster' | 'didCommit' | 'cancel'>
  readonly finds: Pick<Batcher<string, JobRecord | undefined>, 'add' | 'get'>
  readonly terminator: Pick<Terminator, 'commit' | 'end'>
  readonly routes: Pick<Routes, 'find'>
  readonly claimer: { survey(): void }
  readonly claimedJobs: { cancelled(job: JobRecord): void }
}

/** Keeps the callers who wait for a job's outcome: `result`, a call whose sequence goes on, and a repeat of a key. */
export class ResultWaiters extends JobWaiters<ResultWaitersNeeds, CallWaiter> {
  private readonly calls = new Map<Transaction, CallWaiter>()
  private readonly cancelling = new Outstanding()

  get callCount(): number {
    return this.calls.size
  }

  waiters(): Transaction[] {
    return [...this.calls.keys()]
  }

  /** The jobs that calls wait for. */
  awaitedJobs(): string[] {
    return [...new Set(Array.from(this.calls.values(), ({ id }) => id))]
  }

  /** The keywords of the steps that calls wait for. */
  awaitedKeywords(): Set<string | undefined> {
    return new Set(Array.from(this.calls.values(), ({ keyword }) => keyword))
  }

  hasCallFor(id: string): boolean {
    return [...(this.byJob.get(id) ?? [])].some(({ transaction }) => transaction)
  }

  originOf(id: string): Transaction | undefined {
    for (const { isOrigin, transaction } of this.byJob.get(id) ?? []) if (isOrigin) return transaction
    return undefined
  }

  /** A call has committed its first step. */
  awaitNextStep(transaction: Transaction, id: string, next: NextStep): void {
    const { interruption } = transaction
    const waiter = this.addCall(transaction, id, true, next.step.keyword, 1, next.isJoin ? Infinity : next.delayMs)
    if (interruption) this.interrupt(transaction, interruption)
    else this.dismissIfStranded(waiter)
  }

  /** A call has found its key. If the job ends later, `ended` or `refresh` is told. */
  repeat(transaction: Transaction, record: JobRecord): void {
    const { clock, closing, claimer, store } = this.needs
    const dueAt = record.status === 'delayed' ? (record.dueAt ?? Infinity) : 0
    const waiter = this.addCall(transaction, record.id, false, record.keyword, record.steps, dueAt - clock.time.date())
    if (hasEnded(record)) this.settle(waiter, record)
    else if (closing.closesAt !== undefined) claimer.survey()
    // Another node's news of the job's end may have overtaken the answer.
    if (!hasEnded(record) && store.cluster) this.lookUp(waiter)
  }

  /** A job is to go on later. The delay of a join is Infinity, since a closing executive does not run the joined jobs. */
  postponed(id: string, keyword: string, steps: number, delayMs: number): void {
    for (const waiter of this.byJob.get(id) ?? []) {
      const call = waiter.transaction && this.calls.get(waiter.transaction)
      waiter.steps = steps
      if (!call) continue
      call.keyword = keyword
      call.dueAt = this.needs.clock.now + delayMs
      this.dismissIfLate(call)
      this.dismissIfStranded(call)
    }
  }

  /** Takes charge of a call's cancellation, if the call waits for a job. A step may be committing, so the store decides. */
  interrupt(transaction: Transaction, error: TposError): boolean {
    const { closing, store, claimedJobs } = this.needs
    const waiter = this.calls.get(transaction)
    if (!waiter) return false
    if (!waiter.isOrigin || error.code === 'CLOSED') {
      if (!closing.isStopping) this.abandon(waiter, error)
      return true
    }
    const cancelled = store.cancel(waiter.id).then((before) => {
      if (before && hasEnded(before)) this.settle(waiter, before)
      else this.fail(waiter, withSteps(error, before?.steps ?? waiter.steps))
      if (before && before.status !== 'done') claimedJobs.cancelled(before)
    })
    void this.cancelling.track(cancelled.catch((cause) => this.abandon(waiter, unknownOutcome(cause))))
    return true
  }

  /** While closing: sends away the calls whose next step is not due in time. */
  dismissLate(): void {
    for (const waiter of this.calls.values()) this.dismissIfLate(waiter)
  }

  async stop(): Promise<void> {
    await this.cancelling.finished()
    // Answers come in order, so this waits for the look-ups under way.
    if (this.byJob.size > 0) await this.needs.finds.get('').catch(() => {})
    this.abandonAll(leftBehind)
  }

  private addCall(
    transaction: Transaction,
    id: string,
    isOrigin: boolean,
    keyword: string,
    steps: number,
    delayMs: number,
  ): CallWaiter {
    const { terminator, clock } = this.needs
    transaction.moveTo('awaiting job')
    const resolve = (result: string): void => {
      this.calls.delete(transaction)
      terminator.commit(transaction, result)
    }
    const reject = (error: unknown): void => {
      this.calls.delete(transaction)
      terminator.end(transaction, error, undefined)
    }
    const waiter = { id, transaction, isOrigin, keyword, steps, dueAt: clock.now + delayMs, resolve, reject }
    this.add(waiter)
    this.calls.set(transaction, waiter)
    if (delayMs > 0) this.dismissIfLate(waiter)
    return waiter
  }

  private dismissIfLate(waiter: CallWaiter): void {
    if (waiter.dueAt > (this.needs.closing.closesAt ?? Infinity)) this.abandon(waiter, leftBehind())
  }

  /** A reload may remove the keyword of a call's next step while the step before is committing. */
  private dismissIfStranded(waiter: CallWaiter): void {
    if (waiter.isOrigin && !this.needs.routes.find(waiter.keyword)) this.abandon(waiter, stranded(waiter.keyword))
  }
}
