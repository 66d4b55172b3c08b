import type { Copy, Task } from '@tpos/kernel'
import {
  type Answers,
  type Batch,
  forDispatch,
  type Link,
  MODE_BITS,
  Mode,
  RESUME,
  type Report,
  type Request,
  Slot,
} from '@tpos/link'
import { type Encoded, KiB, type TposError, unpackError } from '@tpos/protocol'
import type { Machine } from '../machine.js'
import type { Ticket } from '../transaction/transaction.js'
import { PipelineCursor } from '../units/pipeline.js'
import { RunTable } from './run-table.js'

/** The host's record of the transactions in one loaded copy. */
export class Seating {
  readonly runs = new RunTable<Ticket>()
  /** Runs that were told to stop, until the copy has heard. */
  readonly stopping = new Map<number, Ticket>()
  /** The dispatch under way, until the copy comes to rest. */
  batch: Ticket[] | undefined
  dispatchedAt = 0
  /** No run times out before this. */
  nextExpiry = Infinity
  hasFinishedAny = false
  readonly cursor = new PipelineCursor()
  private knowsFile = false
  /** How many of the batch are known to have been claimed, and how many cannot be recalled. */
  private noticed = 0
  private pinned = 0
  private answers: Answers | undefined
  private readonly largeAnswers = new Map<string, Encoded>()

  constructor(
    private readonly machine: Machine,
    readonly copy: Copy<Ticket>,
    readonly link: Link,
  ) {}

  get isCrowded(): boolean {
    return this.runs.size > 1
  }

  dispatch(tasks: readonly Task<Ticket>[]): void {
    const batch: Batch = []
    const movable: ArrayBuffer[] = []
    const { commitment } = this.machine
    let modes = 0
    this.batch = []
    this.dispatchedAt = this.machine.clock.now
    this.noticed = this.pinned = 0
    for (const { id, data: ticket } of tasks) {
      if (ticket.seating !== this && !commitment.starts.allow(ticket)) continue
      this.batch.push(ticket)
      if (ticket.seating === this) {
        batch.push(ticket.run, RESUME, id, '', undefined)
        continue
      }
      ticket.seating = this
      ticket.asks = 0
      this.machine.observer.dispatched(ticket)
      this.runs.add(ticket)
      if (ticket.moved) this.pinned = this.batch.length
      const input = forDispatch(ticket.input, ticket.moved, movable)
      modes |= ticket.mode
      batch.push(
        ticket.run,
        (ticket.keyword.index << MODE_BITS) | ticket.mode,
        ticket.root.task.id,
        input,
        ticket.extras,
      )
    }
    if (!this.knowsFile) this.showFile()
    if (modes & Mode.readsAhead) this.link.send(commitment.pipeline.newsFor(this.cursor))
    if (this.isCrowded) this.machine.clock.hurry('crowded')
    this.link.board[Slot.giveWay] = 0
    this.link.board[Slot.mayLinger] = Number(
      this.machine.scheduler.tasks === tasks.length && this.machine.config.cpus > 1,
    )
    this.link.dispatch(batch, movable.length > 0 ? movable : undefined)
  }

  private showFile(): void {
    const { file } = this.machine.config.store
    this.knowsFile = file !== undefined
    if (file) this.link.send({ type: 'file', file, core: this.copy.processor.size })
  }

  done(run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined): void {
    const ticket = this.take(run)
    if (ticket) this.machine.commitment.returned(ticket, cpuMs, result, messages)
  }

  request(run: number, request: Request): void {
    const ticket = this.runs.get(run)
    if (ticket) this.machine.services.serve(ticket, request)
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
    this.machine.scheduler.rested(this.copy, this.machine.clock.now)
  }

  report(report: Extract<Report, { type: 'failed' | 'progress' | 'wake' | 'stopped' }>): void {
    if (report.type === 'stopped') this.stopped(report.run)
    const ticket = report.type === 'failed' ? this.take(report.run) : this.runs.get(report.run)
    if (!ticket) return
    if (report.type === 'failed' && report.isInResult) ticket.root.tried().badResultAt = ticket.root.attempt
    if (report.type === 'failed') this.machine.commitment.threw(ticket, unpackError(report.error), report.cpuMs)
    else if (report.type !== 'progress') this.machine.scheduler.wake(ticket.task, this.machine.clock.now)
    else if (this.machine.commitment.mayShow(ticket, report.hasReadAhead)) ticket.progress(report.value)
  }

  /** Starts the timeouts of handlers that have begun. Being noticed late, they may end a tick late, never early. */
  noticeStarts(): void {
    if (!this.batch) return
    const claimed = this.link.claimed()
    if (claimed === this.noticed) return
    const now = this.machine.clock.read()
    for (; this.noticed < claimed; this.noticed++) {
      const ticket = this.batch[this.noticed] as Ticket
      if (ticket.seating !== this) continue
      ticket.expiresAt ??= this.machine.config.isDebugging ? Infinity : now + ticket.timeoutMs
      this.nextExpiry = Math.min(this.nextExpiry, ticket.expiresAt)
    }
  }

  /** The first member of the dispatch that the copy has not got to, as of the last `noticeStarts`. */
  get firstUnclaimed(): Ticket | undefined {
    return this.batch?.[this.noticed]
  }

  /** Gives what the copy has not got to back to the scheduler. */
  recall(): void {
    if (!this.batch) return
    const recalled = this.batch.splice(this.link.recall(this.pinned))
    // Last first, so that each is the oldest waiter as it returns.
    for (const ticket of recalled.reverse()) {
      ticket.recalls++
      if (ticket.expiresAt === undefined) this.remove(ticket)
      this.machine.scheduler.recall(ticket.task, this.machine.clock.now)
    }
  }

  /** Takes a transaction out of the copy: it either never starts, or is told to stop. True if told. */
  evict(ticket: Ticket, reason: TposError): boolean {
    this.noticeStarts()
    if (ticket.expiresAt === undefined) this.recall()
    if (ticket.seating !== this) return false
    this.remove(ticket)
    this.stopping.set(ticket.run, ticket)
    this.link.send({ type: 'stop', run: ticket.run, code: reason.code, message: reason.message })
    this.giveWay()
    return true
  }

  /** Makes the next `tx.yield` in the copy give up the thread. */
  giveWay(): void {
    Atomics.store(this.link.board, Slot.giveWay, 1)
  }

  /** Empties the record of a lost copy. */
  clear(): Ticket[] {
    this.noticeStarts()
    this.batch = undefined
    for (const run of this.stopping.keys()) this.stopped(run)
    const tickets = this.runs.values()
    for (const ticket of tickets) this.remove(ticket)
    return tickets
  }

  private stopped(run: number): void {
    const ticket = this.stopping.get(run)
    if (ticket?.settled) this.machine.inputSpace.release(ticket.input)
    this.stopping.delete(run)
  }

  private take(run: number): Ticket | undefined {
    const ticket = this.runs.get(run)
    if (ticket) this.remove(ticket)
    this.hasFinishedAny = true
    return ticket
  }

  private remove(ticket: Ticket): void {
    if (ticket.seating !== this) return
    this.runs.remove(ticket)
    ticket.seating = undefined
  }
}
