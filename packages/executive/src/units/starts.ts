import { Mode } from '@tpos/link'
import type { Machine } from '../machine.js'
import type { Ticket } from '../transaction/transaction.js'
import type { Reserving } from './reserving.js'

/**
 * Decides, as a run is dispatched, what it may read, and whether it must first queue for its records. That is
 * left until then so that a transaction holds no records while it waits for a CPU or is paused.
 */
export class Starts {
  /** First runs that have reserved their records. */
  holds = 0
  private readonly diverted: Ticket[] = []

  constructor(
    private readonly machine: Pick<Machine, 'clock' | 'scheduler' | 'advanceSoon'>,
    private readonly reserving: Reserving,
  ) {}

  /** Sets the ticket's mode. False if it must not go to its copy, and then `divert` is due after the scheduler's pass. */
  allow(ticket: Ticket): boolean {
    const { contention } = ticket.keyword
    if (ticket.root !== ticket) return true
    const footprint = contention.hasForecast && !ticket.reservation ? contention.footprintOf(ticket) : undefined
    if (footprint) this.holds++
    if (footprint && !this.reserving.reserveAtStart(ticket, footprint)) {
      if (this.diverted.push(ticket) === 1) this.machine.advanceSoon()
      return false
    }
    ticket.mode = ticket.keyed || ticket.job || ticket.options.dialog ? Mode.isRecorded : 0
    if (ticket.reservation) ticket.mode |= this.reserving.mayReadAhead(ticket) ? Mode.readsAhead : 0
    else if (contention.takesTurns && !ticket.whyOnce) ticket.mode |= Mode.readsAhead | Mode.takesTurns
    return true
  }

  /** Takes back the seats of those that queue for their records. */
  divert(): void {
    if (this.diverted.length === 0) return
    const { scheduler, clock } = this.machine
    for (const ticket of this.diverted.splice(0)) {
      if (ticket.settled) continue
      scheduler.recall(ticket.task, clock.now)
      scheduler.suspend(ticket.task, clock.now)
      if (ticket.reservation?.isGranted) this.reserving.resume(ticket)
    }
    this.machine.advanceSoon()
  }
}
