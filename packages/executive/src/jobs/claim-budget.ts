import { ChurnMap } from '@tpos/protocol'
import type { Transaction } from '../transaction/transaction.js'

/** A node keeps about this much work in hand beside what it has started. */
const HORIZON_MS = 100

/**
 * How many jobs of a lane a node may claim where other nodes could run them too. The budget follows the pace at which
 * jobs have been starting, so the budget grows quickly for work that is short or mostly waits, and otherwise stays at
 * what can start together.
 */
export class ClaimBudget {
  private readonly unstarted = new ChurnMap<Transaction, true>()
  private recentStarts = 0
  private at = 0

  add(transaction: Transaction): void {
    this.unstarted.set(transaction, true)
  }

  /** A job that leaves without having run says nothing of the pace. */
  remove(transaction: Transaction, now: number): void {
    if (this.unstarted.delete(transaction) && transaction.hasStarted) this.count(1, now)
  }

  /** How many more jobs to claim: none until half of the jobs in hand have started, which keeps claims large. */
  room(least: number, now: number): number {
    const before = this.unstarted.size
    for (const transaction of [...this.unstarted.keys()]) {
      const { state, bound } = transaction.task
      if (bound || (state !== 'waiting' && state !== 'ready')) this.unstarted.delete(transaction)
    }
    const left = this.unstarted.size
    this.count(before - left, now)
    const wanted = Math.max(least, Math.floor(this.recentStarts))
    return left > wanted / 2 ? 0 : wanted - left
  }

  private count(starts: number, now: number): void {
    this.recentStarts = this.recentStarts * Math.exp((this.at - now) / HORIZON_MS) + starts
    this.at = now
  }
}
