import { DispatcherQueue } from '@tpos/kernel'
import { type Encoded, TposError } from '@tpos/protocol'
import { Signals } from '../host/signals.js'
import type { Machine } from '../machine.js'
import { chainFailed } from '../units/chain.js'
import { closedError } from './call.js'
import { isPastStopping } from './phase.js'
import type { Transaction } from './transaction.js'

const MAX_ATTEMPTS = 5

/** Ends transactions, each once and wherever it stands: frees what it holds and tells the caller. */
export class Terminator {
  committed = 0
  aborted = 0
  reruns = 0
  readonly abortedBy: Record<string, number> = Object.create(null)
  private readonly deadlines = new DispatcherQueue<Transaction>()
  private readonly signals = new Signals<Transaction>((transaction) => this.abort(transaction, transaction.cancelled()))

  constructor(private readonly machine: Machine) {}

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

  /** All that it did is durable, and it has nothing more to do. */
  commit(transaction: Transaction, result: Encoded, cpuMs?: number): void {
    if (transaction.keyed) this.machine.keys.committed(transaction, result)
    this.release(transaction, cpuMs)
    this.committed++
    transaction.commit(result)
    this.machine.observer.ended(transaction)
  }

  /** Fails a transaction and its chain, with an error that may hold a processor's own text. */
  fail(transaction: Transaction, error: unknown, cpuMs?: number): void {
    const { root } = transaction
    const shown = transaction.censor(error)
    this.end(transaction, root === transaction ? shown : root.censor(shown), chainFailed(transaction), cpuMs)
  }

  /** Ends it from outside, unless a commit has begun. A handler that has started is told through `tx.signal`. */
  abort(transaction: Transaction, error: TposError, cpuMs?: number): void {
    const { root } = transaction
    if (transaction.hasEnded) return
    if (isPastStopping(root.phase)) root.interruption ??= error
    else if (!this.machine.resultWaiters.interrupt(root, error)) this.end(transaction, error, error, cpuMs)
  }

  /** For one that would go on after a commit: applies a cancellation that came meanwhile, or a close. Says whether there was one. */
  abortIfInterrupted(root: Transaction): boolean {
    const interruption = root.interruption ?? (this.machine.closing.isStopping ? closedError(root) : undefined)
    if (interruption) this.abort(root, interruption)
    return interruption !== undefined
  }

  /** Fails it with no questions asked. */
  end(transaction: Transaction, error: unknown, reason: TposError | undefined, cpuMs?: number): void {
    const { root } = transaction
    if (transaction.hasEnded) return
    const inputInUse = reason && this.machine.chains.halt(transaction, reason, cpuMs)
    this.release(root, undefined, inputInUse)
    // A handler's own codes are not counted apart: there is no limit to how many it may invent.
    const code = error instanceof TposError ? error.code : 'THROWN'
    this.aborted++
    this.abortedBy[code] = (this.abortedBy[code] ?? 0) + 1
    root.fail(error)
    this.machine.observer.ended(root, code, error)
    this.machine.loop.advanceSoon()
  }

  /** Starts a transaction afresh that was stopped through no fault of its own. */
  restart(root: Transaction): void {
    this.reruns++
    root.restarts++
    this.machine.chains.halt(root, new TposError('INTERRUPTED', `${root.name} is being started again.`))
    root.rewind('queued')
    this.machine.scheduler.resume(root.task, this.machine.clock.now, root.reservation !== undefined)
  }

  private release(transaction: Transaction, cpuMs: number | undefined, inputInUse = false): void {
    const { machine } = this
    transaction.moveTo('ended')
    if (!inputInUse) machine.inputSpace.release(transaction.input)
    if (transaction.options.signal) this.signals.remove(transaction.options.signal, transaction)
    if (transaction.task.deadline !== undefined) this.deadlines.remove(transaction)
    machine.scheduler.finish(transaction.task, machine.clock.now, cpuMs)
    if (transaction.chain || transaction.reservation) machine.commitment.release(transaction)
    if (transaction.keyed) machine.keys.leave(transaction)
  }
}

/** Why a transaction that has started may not be restarted, if it may not. */
export function whyNotAgain(root: Transaction): string | undefined {
  return root.whyOnce ?? (root.restarts + 1 >= MAX_ATTEMPTS ? `this was attempt ${root.attempt}` : undefined)
}
