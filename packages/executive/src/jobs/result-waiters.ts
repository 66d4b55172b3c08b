import type { Timer } from '@tpos/link'
import { ChurnMap, decode, MAX_TIMER_MS, Outstanding, Signals, show, TposError } from '@tpos/protocol'
import {
  type Doubts,
  type Ending,
  errorOf,
  hasEnded,
  jobIdOf,
  leftBehind,
  notFound,
  stranded,
  unknownOutcome,
  unlessVoid,
  withSteps,
} from '@tpos/queue'
import type { Batcher, JobRecord, Store } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Limits } from '../host/limits.js'
import { overloaded } from '../transaction/refusals.js'
import type { Routes } from '../transaction/route.js'
import type { Terminator } from '../transaction/terminator.js'
import type { NextStep, Transaction } from '../transaction/transaction.js'
import type { ClaimedJobs } from './claimed-jobs.js'
import type { Claimer } from './claimer.js'

interface Waiter {
  readonly id: string
  /** The id as an `IN_DOUBT` gave it, until that doubt has been settled. */
  doubt?: string | undefined
  /** Set for a call, which stays admitted while it waits. */
  readonly transaction?: Transaction
  /**
   * The call that began the sequence. That call hears the later steps' messages, and cancelling the call cancels those
   * steps.
   */
  readonly isOrigin?: boolean
  /** For a call: the keyword of the step that the call waits for. */
  keyword?: string
  steps: number
  dueAt: number
  resolve(result: string): void
  reject(error: unknown): void
}

export interface ResultWaitersNeeds {
  readonly clock: Pick<Clock, 'now' | 'time'>
  readonly closing: Closing
  readonly limits: Pick<Limits, 'maxTasks'>
  readonly store: Pick<Store, 'cluster' | 'didCommit'>
  readonly finds: Pick<Batcher<string, JobRecord | undefined>, 'add' | 'get'>
  readonly terminator: Pick<Terminator, 'commit' | 'end'>
  readonly routes: Pick<Routes, 'find'>
  readonly doubts: Pick<Doubts, 'settle' | 'resultOf'>
  readonly claimer: Pick<Claimer, 'survey'>
  readonly claimedJobs: Pick<ClaimedJobs, 'holds' | 'cancel'>
}

/** Keeps the callers who wait for a job's outcome: `result`, a call whose sequence goes on, and a repeat of a key. */
export class ResultWaiters {
  private readonly byJob = new ChurnMap<string, Set<Waiter>>()
  private readonly calls = new Map<Transaction, Waiter>()
  private results = 0
  /** Keeps the process alive for the callers who await `result`. */
  private keepAlive: Timer | undefined
  private readonly signals = new Signals<() => void>((onAbort) => onAbort())
  private readonly cancelling = new Outstanding()

  constructor(private readonly needs: ResultWaitersNeeds) {}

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

  watchedJobs(): string[] {
    return [...this.byJob.keys()].filter((id) => !id.includes('.'))
  }

  hasCallFor(id: string): boolean {
    return [...(this.byJob.get(id) ?? [])].some(({ transaction }) => transaction)
  }

  originOf(id: string): Transaction | undefined {
    for (const { isOrigin, transaction } of this.byJob.get(id) ?? []) if (isOrigin) return transaction
    return undefined
  }

  result(id: string, signal: AbortSignal | undefined, deadlineMs: number | undefined): Promise<unknown> {
    const { time } = this.needs.clock
    return new Promise((resolve, reject) => {
      if (this.results >= this.needs.limits.maxTasks) throw overloaded('`result` was refused')
      const giveUp = (code: 'CANCELLED' | 'TIMEOUT', why: string): void => {
        const error = new TposError(code, `the wait for ${show(id)} ${why}. The job is not affected.`, {
          cause: signal?.reason,
        })
        this.fail(waiter, Object.assign(error, { id }))
      }
      const onAbort = (): void => giveUp('CANCELLED', 'was cancelled by its signal')
      const timer =
        (deadlineMs ?? Infinity) <= MAX_TIMER_MS
          ? time.after(deadlineMs as number, () => giveUp('TIMEOUT', 'passed its deadline'))
          : undefined
      const leave = (): void => {
        timer?.cancel()
        if (signal) this.signals.remove(signal, onAbort)
        if (--this.results === 0) this.keepAlive?.cancel()
      }
      const waiter = this.add({
        id: jobIdOf(id),
        doubt: jobIdOf(id) === id ? undefined : id,
        steps: 0,
        dueAt: 0,
        resolve(result: string): void {
          leave()
          resolve(decode(result))
        },
        reject(error: unknown): void {
          leave()
          reject(error)
        },
      })
      if (this.results++ === 0) this.keepAlive = time.every(MAX_TIMER_MS, () => {})
      if (signal) this.signals.add(signal, onAbort)
      if (signal?.aborted) onAbort()
      else if (waiter.doubt) this.settleDoubt(waiter, waiter.doubt)
      else if (!this.needs.claimedJobs.holds(id)) this.lookUp(waiter)
    })
  }

  /** A call has committed its first step. */
  awaitNextStep(transaction: Transaction, id: string, { step, delayMs }: NextStep): void {
    const { interruption } = transaction
    const waiter = this.addCall(transaction, id, true, 1, delayMs)
    waiter.keyword = step.keyword
    if (interruption) this.interrupt(transaction, interruption)
    else this.dismissIfStranded(waiter)
  }

  /** A call has found its key. If the job ends later, `ended` or `refresh` is told. */
  repeat(transaction: Transaction, record: JobRecord): void {
    const waiter = this.addCall(
      transaction,
      record.id,
      false,
      record.steps,
      (record.dueAt ?? 0) - this.needs.clock.time.date(),
    )
    waiter.keyword = record.keyword
    if (hasEnded(record)) this.settle(waiter, record)
    else if (this.needs.closing.closesAt !== undefined) this.needs.claimer.survey()
    // Another node's news of the job's end may have overtaken the answer.
    if (!hasEnded(record) && this.needs.store.cluster) this.lookUp(waiter)
  }

  /** A job is to go on later. */
  postponed(id: string, keyword: string, steps: number, delayMs: number): void {
    for (const waiter of this.byJob.get(id) ?? []) {
      waiter.keyword = keyword
      waiter.steps = steps
      waiter.dueAt = this.needs.clock.now + delayMs
      this.dismissIfLate(waiter)
      this.dismissIfStranded(waiter)
    }
  }

  ended(ending: Ending): void {
    for (const waiter of this.byJob.get(ending.id) ?? []) this.settle(waiter, ending)
  }

  /** For when a job has changed, and only the store knows how. */
  refresh(id: string): void {
    for (const waiter of this.byJob.get(id) ?? []) this.lookUp(waiter)
  }

  refreshAll(): void {
    for (const id of this.watchedJobs()) this.refresh(id)
  }

  /** Takes charge of a call's cancellation, if the call waits for a job. A step may be committing, so the store decides. */
  interrupt(transaction: Transaction, error: TposError): boolean {
    const waiter = this.calls.get(transaction)
    if (!waiter) return false
    if (!waiter.isOrigin || error.code === 'CLOSED') {
      if (!this.needs.closing.isStopping) this.abandon(waiter, error)
      return true
    }
    const cancelled = this.needs.claimedJobs.cancel(waiter.id, (before) => {
      if (before && hasEnded(before)) this.settle(waiter, before)
      else this.fail(waiter, withSteps(error, before?.steps ?? waiter.steps))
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
    for (const waiters of this.byJob.values()) for (const waiter of waiters) this.abandon(waiter, leftBehind())
  }

  private addCall(transaction: Transaction, id: string, isOrigin: boolean, steps: number, delayMs: number): Waiter {
    const { terminator, clock } = this.needs
    transaction.moveTo('awaiting job')
    const resolve = (result: string): void => terminator.commit(transaction, result)
    const reject = (error: unknown): void => terminator.end(transaction, error, undefined)
    const waiter = this.add({ id, transaction, isOrigin, steps, dueAt: clock.now + delayMs, resolve, reject })
    this.calls.set(transaction, waiter)
    if (delayMs > 0) this.dismissIfLate(waiter)
    return waiter
  }

  private add(waiter: Waiter): Waiter {
    if (!this.byJob.get(waiter.id)?.add(waiter)) this.byJob.set(waiter.id, new Set([waiter]))
    return waiter
  }

  /** False if the waiter had left already. */
  private remove(waiter: Waiter): boolean {
    const waiters = this.byJob.get(waiter.id)
    if (!waiters?.delete(waiter)) return false
    if (waiters.size === 0) this.byJob.delete(waiter.id)
    if (waiter.transaction) this.calls.delete(waiter.transaction)
    return true
  }

  private settleDoubt(waiter: Waiter, doubt: string): void {
    const isWanted = (): boolean => this.byJob.get(waiter.id)?.has(waiter) ?? false
    this.needs.doubts.settle(doubt, isWanted).then(
      () => {
        waiter.doubt = undefined
        if (isWanted()) this.lookUp(waiter)
      },
      (cause) => this.abandon(waiter, unknownOutcome(cause)),
    )
  }

  private lookUp(waiter: Waiter): void {
    const { id, doubt } = waiter
    if (doubt) return
    const failed = (cause: unknown): void => this.abandon(waiter, unknownOutcome(cause))
    const answered = (found: Ending | undefined): void => {
      if (!found) this.fail(waiter, notFound(id))
      else if (hasEnded(found)) this.settle(waiter, found)
    }
    const [receipt, number] = id.split('.')
    if (!number) {
      this.needs.finds.add({ question: id, answered: (job) => answered(unlessVoid(job)), failed })
      return
    }
    const done: Ending = { id, keyword: '', status: 'done', outcome: this.needs.doubts.resultOf(id), steps: 1 }
    this.needs.store
      .didCommit(receipt as string, Number(number))
      .then((did) => answered(did ? done : undefined), failed)
  }

  private settle(waiter: Waiter, ending: Ending): void {
    if (ending.status !== 'done') this.fail(waiter, errorOf(ending))
    else if (this.remove(waiter)) waiter.resolve(ending.outcome)
  }

  private fail(waiter: Waiter, error: unknown): void {
    if (this.remove(waiter)) waiter.reject(error)
  }

  /** Sends a waiter away. The job goes on. */
  private abandon(waiter: Waiter, error: TposError): void {
    this.fail(waiter, withSteps(Object.assign(error, { id: waiter.doubt ?? waiter.id }), waiter.steps))
  }

  private dismissIfLate(waiter: Waiter): void {
    if (waiter.transaction && waiter.dueAt > (this.needs.closing.closesAt ?? Infinity))
      this.abandon(waiter, leftBehind())
  }

  /** A reload may remove the keyword of a call's next step while the step before is committing. */
  private dismissIfStranded(waiter: Waiter): void {
    const { isOrigin, keyword = '' } = waiter
    if (isOrigin && !this.needs.routes.find(keyword)) this.abandon(waiter, stranded(keyword))
  }
}
