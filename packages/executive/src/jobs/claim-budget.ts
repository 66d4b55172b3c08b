import { ChurnMap } from '@tpos/protocol'
import type { Ticket } from '../ticket.js'

/** A node keeps about this much work in hand beside what it has started. */
const HORIZON_MS = 100

/**
 * How many jobs of a lane a node may claim where others could run them too. The budget follows the pace at which jobs
 * have been starting, so it grows quickly for work that is short or mostly waits, and otherwise stays at what can start together.
 */
export class ClaimBudget {
  private readonly unstarted = new ChurnMap<Ticket, true>()
  private recentStarts = 0
  /** Jobs that have started or ended since `at`. */
  private newStarts = 0
  private at = 0

  add(ticket: Ticket): void {
    this.unstarted.set(ticket, true)
  }

  remove(ticket: Ticket): void {
    if (this.unstarted.delete(ticket)) this.newStarts++
  }

  /** Nothing until half of the jobs in hand have started, which keeps claims large. */
  room(least: number, now: number): number {
    for (const ticket of [...this.unstarted.keys()]) {
      const { state, bound } = ticket.task
      if (bound || (state !== 'waiting' && state !== 'ready')) this.remove(ticket)
    }
    const left = this.unstarted.size
    this.recentStarts = this.recentStarts * Math.exp((this.at - now) / HORIZON_MS) + this.newStarts
    this.newStarts = 0
    this.at = now
    const wanted = Math.max(least, Math.floor(this.recentStarts))
    return left > wanted / 2 ? 0 : wanted - left
  }
}
