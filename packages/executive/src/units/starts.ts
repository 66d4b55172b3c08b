import { Mode } from '@tpos/link'
import type { Machine } from '../machine.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Reserving } from './reserving.js'

/**
 * Decides, as a run is dispatched, what it may read, and whether it must first queue for its records. That is
 * left until then so that a transaction holds no records while it waits for a CPU or is paused.
 */
export class Starts {
  /** First runs that have reserved their records. */
  holds = 0
  private readonly diverted: Transaction[] = []

  constructor(
    private readonly machine: Pick<Machine, 'clock' | 'scheduler' | 'loop'>,
    private readonly reserving: Reserving,
  ) {}

  /** Sets the transaction's mode. False if it must not go to its copy, and then `divert` is due after the scheduler's pass. */
  allow(transaction: Transaction): boolean {
    const { contention } = transaction.keyword
    if (transaction.root !== transaction) return true
    const footprint =
      contention.hasForecast && !transaction.reservation ? contention.footprintOf(transaction) : undefined
    if (footprint) this.holds++
    if (footprint && !this.reserving.reserveAtStart(transaction, footprint)) {
      transaction.moveTo('awaiting records')
      if (this.diverted.push(transaction) === 1) this.machine.loop.advanceSoon()
      return false
    }
    transaction.mode = transaction.keyed || transaction.job || transaction.options.dialog ? Mode.isRecorded : 0
    if (transaction.reservation) transaction.mode |= this.reserving.mayReadAhead(transaction) ? Mode.readsAhead : 0
    else if (contention.takesTurns && !transaction.whyOnce) transaction.mode |= Mode.readsAhead | Mode.takesTurns
    return true
  }

  /** Takes back the seats of those that queue for their records. */
  divert(): void {
    if (this.diverted.length === 0) return
    const { scheduler, clock } = this.machine
    for (const transaction of this.diverted.splice(0)) {
      if (transaction.hasEnded) continue
      scheduler.recall(transaction.task, clock.now)
      scheduler.suspend(transaction.task, clock.now)
      if (transaction.reservation?.isGranted) this.reserving.resume(transaction)
    }
    this.machine.loop.advanceSoon()
  }
}
