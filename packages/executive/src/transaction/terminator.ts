// The one place where a transaction ends or starts afresh.
import { DispatcherQueue, type Scheduler } from '@tpos/kernel'
import { type Encoded, Signals, TposError } from '@tpos/protocol'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Loop } from '../host/loop.js'
import { isPastStopping } from './phase.js'
import { closedError } from './refusals.js'
import type { Transaction } from './transaction.js'

const MAX_ATTEMPTS = 5

export interface TerminatorNeeds {
  readonly clock: Pick<Clock, 'now'>
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly closing: Closing
  readonly scheduler: Pick<Scheduler<Transaction>, 'finish' | 'resume'>
  readonly inputSpace: { release(input: Encoded): void }
  readonly keys: {
    committed(transaction: Transaction, result: Encoded): void
    leave(transaction: Transaction): void
  }
  readonly units: {
    /**
     * Stops every handler of the chain. True if the root's handler had to be told, and so may still be reading its
     * input.
     */
    halt(transaction: Transaction, reason: TposError, cpuMs?: number): boolean
    hasReservation(root: Transaction): boolean
    release(root: Transaction): void
  }
  /** True if the call waits for a job, which then decides what becomes of the cancellation. */
  readonly interruptWait: (root: Transaction, error: TposError) => boolean
  readonly observer: {
    rewound(root: Transaction): void
    ended(transaction: Transaction, code?: string, error?: unknown): void
  }
}

/** Ends transactions, each once and in whatever phase: frees what the transaction holds and tells the caller. */
export class Terminator {
  committed = 0
  aborted = 0
  reruns = 0
  readonly abortedBy: Record<string, number> = Object.create(null)
  private readonly deadlines = new DispatcherQueue<Transaction>()
  private readonly signals = new Signals<Transaction>((transaction) => this.abort(transaction, transaction.cancelled()))

  constructor(private readonly needs: TerminatorNeeds) {}

  /** Takes charge of an admitted call's signal and deadline. */
  watch(transaction: Transaction): void {
    if (transaction.options.signal) this.signals.add(transaction.options.signal, transaction)
    if (transaction.options.deadline !== undefined)
      this.deadlines.add(transaction, -(transaction.task.deadline as number))
  }

  enforceDeadlines(now: number): void {
    for (let due = this.deadlines.peek(); due && (due.task.deadline as number) <= now; due = this.deadlines.peek()) {
      this.deadlines.remove(due)
      this.abort(due, due.pastDeadline())
    }
  }

  /** Ends a transaction whose work is all durable, and gives its result. */
  commit(transaction: Transaction, result: Encoded, cpuMs?: number): void {
    if (transaction.keyed) this.needs.keys.committed(transaction, result)
    this.release(transaction, cpuMs)
    this.committed++
    transaction.commit(result)
    this.needs.observer.ended(transaction)
  }

  /** Fails a transaction and its chain, with an error that may hold a processor's own text. */
  fail(transaction: Transaction, error: unknown, cpuMs?: number): void {
    const { root } = transaction
    const shown = transaction.censor(error)
    this.end(transaction, root === transaction ? shown : root.censor(shown), chainFailed(transaction), cpuMs)
  }

  /** Ends a transaction from outside, unless a commit has begun. A handler that has started is told through `tx.signal`. */
  abort(transaction: Transaction, error: TposError, cpuMs?: number): void {
    const { root } = transaction
    if (transaction.hasEnded) return
    if (isPastStopping(root.phase)) root.interruption ??= error
    else if (!this.needs.interruptWait(root, error)) this.end(transaction, error, error, cpuMs)
  }

  /**
   * For a root that would go on after a commit: applies a cancellation that came meanwhile, or a close. True if the
   * root was aborted.
   */
  abortIfInterrupted(root: Transaction): boolean {
    const interruption = root.interruption ?? (this.needs.closing.isStopping ? closedError(root) : undefined)
    if (interruption) this.abort(root, interruption)
    return interruption !== undefined
  }

  /** Fails a transaction even if it is committing or waits for a job. Its handlers are stopped with `reason`, if there is one. */
  end(transaction: Transaction, error: unknown, reason: TposError | undefined, cpuMs?: number): void {
    const { root } = transaction
    if (transaction.hasEnded) return
    const inputInUse = reason && this.needs.units.halt(transaction, reason, cpuMs)
    this.release(root, undefined, inputInUse)
    // A handler's own codes are not counted apart: there is no limit to how many it may invent.
    const code = error instanceof TposError ? error.code : 'THROWN'
    this.aborted++
    this.abortedBy[code] = (this.abortedBy[code] ?? 0) + 1
    root.fail(error)
    this.needs.observer.ended(root, code, error)
    this.needs.loop.advanceSoon()
  }

  /** Starts a transaction afresh that was stopped through no fault of its own. */
  restart(root: Transaction): void {
    this.reruns++
    root.restarts++
    this.needs.units.halt(root, new TposError('INTERRUPTED', `${root.name} is being started again.`))
    this.rewind(root, 'queued')
    this.needs.scheduler.resume(root.task, this.needs.clock.now, this.needs.units.hasReservation(root))
  }

  /** Gives up a root's attempt, so that another can begin. */
  rewind(root: Transaction, to: Parameters<Transaction['rewind']>[0]): void {
    root.rewind(to)
    this.needs.observer.rewound(root)
  }

  private release(transaction: Transaction, cpuMs: number | undefined, inputInUse = false): void {
    const { needs } = this
    transaction.moveTo('ended')
    if (!inputInUse) needs.inputSpace.release(transaction.input)
    if (transaction.options.signal) this.signals.remove(transaction.options.signal, transaction)
    if (transaction.task.deadline !== undefined) this.deadlines.remove(transaction)
    needs.scheduler.finish(transaction.task, needs.clock.now, cpuMs)
    needs.units.release(transaction)
    if (transaction.keyed) needs.keys.leave(transaction)
  }
}

/** The reason that a started transaction may not be restarted, or nothing if a restart is allowed. */
export function whyNotAgain(root: Transaction): string | undefined {
  return root.whyOnce ?? (root.restarts + 1 >= MAX_ATTEMPTS ? `this was attempt ${root.attempt}` : undefined)
}

/** What stops the other members when one member fails. */
export function chainFailed({ name }: Transaction): TposError {
  return new TposError('ABORTED', `${name} failed, so the whole transaction was rolled back, with all that it spawned.`)
}
