// Sends transactions to one copy, and follows each until its handler ends, is stopped or is taken back.
import type { Copy, Scheduler, Task } from '@tpos/kernel'
import {
  type Answers,
  type Batch,
  forDispatch,
  type Link,
  MODE_BITS,
  Mode,
  type PendingNews,
  RESUME,
  type Report,
  type Request,
  Slot,
} from '@tpos/link'
import { type Encoded, KiB, queueMicrotask, type TposError, unpackError } from '@tpos/protocol'
import type { Store } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Limits } from '../host/limits.js'
import type { Seat, Transaction } from '../transaction/transaction.js'
import { RunTable } from './run-table.js'
import { TakenSeat } from './taken-seat.js'

/** How often each transaction has been taken back from a copy that had not started it. */
const recalls = new WeakMap<Transaction, number>()

export const recallsOf = (transaction: Transaction): number => recalls.get(transaction) ?? 0

export interface SeatingNeeds {
  readonly clock: Pick<Clock, 'now' | 'read' | 'hurry'>
  readonly store: Pick<Store, 'file'>
  readonly limits: Pick<Limits, 'cpus'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'tasks' | 'rested' | 'wake' | 'recall'>
  readonly isDebugging: boolean
  readonly inputSpace: { release(input: Encoded): void }
  /** False if the transaction must first queue for its records. Otherwise `allow` sets the transaction's `mode`. */
  readonly starts: { allow(transaction: Transaction): boolean }
  /** The commits under way that a copy has yet to hear of. */
  readonly pipeline: { newsFor(copy: object): PendingNews }
  readonly handlerRequests: { serve(transaction: Transaction, seat: Seat, request: Request): void }
  readonly unitEnds: {
    returned(transaction: Transaction, cpuMs: number, result: Encoded, messages: Encoded[] | undefined): void
    threw(transaction: Transaction, error: unknown, cpuMs: number): void
    postponed(transaction: Transaction, delayMs: number, cpuMs: number): void
  }
  /** False if the run has seen what is not durable, and so starts again. */
  readonly conflicts: { mayShow(transaction: Transaction, hasReadAhead: boolean): boolean }
  readonly observer: { dispatched(transaction: Transaction): void }
}

/** The host's record of the transactions in one loaded copy. */
export class Seating {
  readonly runs = new RunTable<TakenSeat>()
  /** Runs that were told to stop, until the copy has heard. */
  readonly stopping = new Map<number, Transaction>()
  readonly effects: Seat['effects'] = new Map()
  /** The dispatch under way, until the copy comes to rest. */
  batch: TakenSeat[] | undefined
  dispatchedAt = 0
  /** No run times out before this. */
  nextExpiry = Infinity
  hasFinishedAny = false
  private knowsFile = false
  /** How many of the batch are known to have been claimed, and how many cannot be recalled. */
  private noticed = 0
  private pinned = 0
  private answers: Answers | undefined
  private readonly largeAnswers = new Map<string, Encoded>()

  constructor(
    private readonly needs: SeatingNeeds,
    readonly copy: Copy<Transaction>,
    readonly link: Link,
  ) {}

  get isCrowded(): boolean {
    return this.runs.size > 1
  }

  dispatch(tasks: readonly Task<Transaction>[]): void {
    const batch: Batch = []
    const movable: ArrayBuffer[] = []
    const { starts, pipeline } = this.needs
    let modes = 0
    this.batch = []
    this.dispatchedAt = this.needs.clock.now
    this.noticed = this.pinned = 0
    for (const { id, data: transaction } of tasks) {
      if (transaction.seat) {
        this.batch.push(transaction.seat as TakenSeat)
        batch.push(transaction.seat.run, RESUME, id, '', undefined)
        continue
      }
      if (!starts.allow(transaction)) continue
      const seat = new TakenSeat(transaction, this)
      transaction.seat = seat
      transaction.moveTo('sent')
      this.batch.push(seat)
      this.needs.observer.dispatched(transaction)
      this.runs.add(seat)
      if (transaction.isTransferred) this.pinned = this.batch.length
      const input = forDispatch(transaction.input, transaction.isTransferred, movable)
      modes |= transaction.mode
      batch.push(
        seat.run,
        (transaction.keyword.index << MODE_BITS) | transaction.mode,
        transaction.root.task.id,
        input,
        transaction.extras,
      )
    }
    if (!this.knowsFile) this.showFile()
    if (modes & Mode.readsAhead) this.link.send(pipeline.newsFor(this.copy))
    if (this.isCrowded) this.needs.clock.hurry('crowded')
    this.link.board[Slot.giveWay] = 0
    this.link.board[Slot.mayLinger] = Number(this.needs.scheduler.tasks === tasks.length && this.needs.limits.cpus > 1)
    this.link.dispatch(batch, movable.length > 0 ? movable : undefined)
  }

  private showFile(): void {
    const { file } = this.needs.store
    this.knowsFile = file !== undefined
    if (file) this.link.send({ type: 'file', file, core: this.copy.processor.size })
  }

  done(run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined): void {
    const transaction = this.take(run)
    if (transaction) this.needs.unitEnds.returned(transaction, cpuMs, result, messages)
  }

  request(run: number, request: Request): void {
    const seat = this.heardFrom(run)
    if (seat) this.needs.handlerRequests.serve(seat.transaction, seat, request)
  }

  /** Answers that come together go in one message. */
  answer(run: number, ask: number, value: Encoded, stamp?: number): void {
    if (!this.answers) queueMicrotask(this.sendAnswers)
    this.answers ??= []
    this.answers.push(run, ask, typeof value === 'string' && value.length > KiB ? this.once(value) : value, stamp)
  }

  /** A message holds a string as often as it occurs, but an object only once. */
  private once(text: string): Encoded {
    const shared = this.largeAnswers.get(text) ?? { text, blobs: [] }
    this.largeAnswers.set(text, shared)
    return shared
  }

  private readonly sendAnswers = (): void => {
    this.link.send({ type: 'answers', answers: this.answers as Answers })
    this.answers = undefined
    if (this.largeAnswers.size > 0) this.largeAnswers.clear()
  }

  rested(): void {
    if (this.runs.size > 0) this.noticeStarts()
    this.batch = undefined
    this.needs.scheduler.rested(this.copy, this.needs.clock.now)
  }

  postponed(run: number, delayMs: number, cpuMs: number): void {
    const transaction = this.take(run)
    if (transaction) this.needs.unitEnds.postponed(transaction, delayMs, cpuMs)
  }

  /** The effect of a `tx.once` has ended. Without a value it has thrown, or will never end. */
  effectEnded(ticket: number, value?: string): void {
    const tell = this.effects.get(ticket)
    this.effects.delete(ticket)
    tell?.(value)
  }

  report(report: Extract<Report, { type: 'failed' | 'progress' | 'wake' | 'stopped' }>): void {
    if (report.type === 'stopped') this.stopped(report.run)
    const transaction = report.type === 'failed' ? this.take(report.run) : this.heardFrom(report.run)?.transaction
    if (!transaction) return
    if (report.type === 'failed' && report.isInResult) transaction.root.hasBadResult = true
    if (report.type === 'failed') this.needs.unitEnds.threw(transaction, unpackError(report.error), report.cpuMs)
    else if (report.type !== 'progress') this.needs.scheduler.wake(transaction.task, this.needs.clock.now)
    else if (this.needs.conflicts.mayShow(transaction, report.hasReadAhead)) transaction.progress(report.value)
  }

  /**
   * Starts the timeouts of handlers that have begun. A start is noticed late, so a timeout may end a tick late, never
   * early.
   */
  noticeStarts(): void {
    if (!this.batch) return
    const claimed = this.link.claimed()
    if (claimed === this.noticed) return
    const now = this.needs.clock.read()
    for (; this.noticed < claimed; this.noticed++) {
      const seat = this.batch[this.noticed] as TakenSeat
      if (!seat.isTaken) continue
      seat.start()
      seat.expiresAt ??= this.needs.isDebugging ? Infinity : now + seat.transaction.timeoutMs
      this.nextExpiry = Math.min(this.nextExpiry, seat.expiresAt)
    }
  }

  /** The first member of the dispatch that the copy has not got to, as of the last `noticeStarts`. */
  get firstUnclaimed(): Transaction | undefined {
    return this.batch?.[this.noticed]?.transaction
  }

  /** Gives what the copy has not got to back to the scheduler. */
  recall(): void {
    if (!this.batch) return
    const recalled = this.batch.splice(this.link.recall(this.pinned))
    // Last first, so that each task is the oldest waiter as it returns.
    for (const seat of recalled.reverse()) {
      const { transaction } = seat
      if (!seat.isTaken) continue
      recalls.set(transaction, recallsOf(transaction) + 1)
      if (transaction.phase === 'sent') this.vacate(seat)
      this.needs.scheduler.recall(transaction.task, this.needs.clock.now)
    }
  }

  /**
   * Takes a transaction out of the copy: its handler either never starts, or is told to stop. True if the handler was
   * told.
   */
  evict(seat: TakenSeat, reason: TposError): boolean {
    this.noticeStarts()
    if (seat.transaction.phase === 'sent') this.recall()
    if (!seat.isTaken) return false
    // A run that cannot be taken back counts as started.
    seat.start()
    this.vacate(seat)
    this.stopping.set(seat.run, seat.transaction)
    this.link.send({ type: 'stop', run: seat.run, code: reason.code, message: reason.message })
    this.giveWay()
    return true
  }

  /** Makes the next `tx.yield` in the copy give up the thread. */
  giveWay(): void {
    Atomics.store(this.link.board, Slot.giveWay, 1)
  }

  /** Empties the record of a lost copy. */
  clear(): TakenSeat[] {
    this.noticeStarts()
    this.batch = undefined
    for (const run of this.stopping.keys()) this.stopped(run)
    const seats = this.runs.values()
    for (const seat of seats) this.vacate(seat)
    return seats
  }

  private stopped(run: number): void {
    const transaction = this.stopping.get(run)
    if (transaction?.hasEnded) this.needs.inputSpace.release(transaction.input)
    this.stopping.delete(run)
  }

  private heardFrom(run: number): TakenSeat | undefined {
    const seat = this.runs.get(run)
    seat?.start()
    return seat
  }

  /** A handler has ended. Gives its transaction, unless the transaction had been stopped. */
  private take(run: number): Transaction | undefined {
    const seat = this.runs.get(run)
    this.hasFinishedAny = true
    if (!seat) return undefined
    seat.start()
    this.vacate(seat)
    return seat.transaction
  }

  private vacate(seat: TakenSeat): void {
    const { transaction } = seat
    this.runs.remove(seat)
    transaction.seat = undefined
    if (transaction.phase === 'sent') transaction.moveTo('queued')
  }
}
