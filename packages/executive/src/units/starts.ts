import type { Scheduler } from '@tpos/kernel'
import { Mode } from '@tpos/link'
import type { Clock } from '../host/clock.js'
import type { Loop } from '../host/loop.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Contests } from './contests.js'
import type { Reserving } from './reserving.js'

export interface StartsNeeds {
  readonly clock: Pick<Clock, 'now'>
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'recall' | 'suspend'>
  readonly contests: Pick<Contests, 'reservationOf' | 'contentionOf'>
  readonly reserving: Pick<Reserving, 'reserveAtStart' | 'mayReadAhead' | 'resume'>
}

/**
 * Decides, as a run is dispatched, what the run may read, and whether it must first queue for its records. The choice
 * is left until then so that a transaction holds no records while it waits for a CPU or is paused.
 */
export class Starts {
  /** First runs that have reserved their records. */
  holds = 0
  private readonly diverted: Transaction[] = []

  constructor(private readonly needs: StartsNeeds) {}

  /**
   * Sets the transaction's mode. False if the transaction must not go to its copy, and then `divert` is due after the
   * scheduler's pass.
   */
  allow(transaction: Transaction): boolean {
    if (transaction.root !== transaction) return true
    const { contests, reserving } = this.needs
    const contention = contests.contentionOf(transaction)
    const footprint =
      contention.hasForecast && !contests.reservationOf(transaction) ? contention.footprintOf(transaction) : undefined
    if (footprint) this.holds++
    if (footprint && !reserving.reserveAtStart(transaction, footprint)) {
      transaction.moveTo('awaiting records')
      if (this.diverted.push(transaction) === 1) this.needs.loop.advanceSoon()
      return false
    }
    transaction.mode = transaction.keyed || transaction.job || transaction.options.dialog ? Mode.isRecorded : 0
    if (contests.reservationOf(transaction))
      transaction.mode |= reserving.mayReadAhead(transaction) ? Mode.readsAhead : 0
    else if (contention.takesTurns && !transaction.whyOnce) transaction.mode |= Mode.readsAhead | Mode.takesTurns
    return true
  }

  /** Takes back the seats of the transactions that queue for their records. */
  divert(): void {
    if (this.diverted.length === 0) return
    const { scheduler, clock, contests, reserving } = this.needs
    for (const transaction of this.diverted.splice(0)) {
      if (transaction.hasEnded) continue
      scheduler.recall(transaction.task, clock.now)
      scheduler.suspend(transaction.task, clock.now)
      if (contests.reservationOf(transaction)?.isGranted) reserving.resume(transaction)
    }
    this.needs.loop.advanceSoon()
  }
}
