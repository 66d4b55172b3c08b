import type { Timer } from '@tpos/link'
import type { Limit } from '@tpos/store'
import type { Transaction } from '../transaction/transaction.js'
import { Line } from './line.js'

/** One of the places of `running`. Its first holder may have lent it to a member, and that member to its own. */
export type Place = Transaction[]

/** What one node has in use of one limit, or of one group's share of a limit. */
export class Bucket {
  readonly line = new Line<Transaction>()
  readonly places = new Set<Place>()
  /** Those that have been let through and have not started. Each keeps a slot of the rate. */
  readonly unstarted = new Set<Transaction>()
  /** Set while the line waits for the rate. */
  timer: Timer | undefined
  /** The times of starts, from `oldest` on. */
  private starts: number[] = []
  private oldest = 0

  constructor(
    public limit: Limit,
    readonly group: string | undefined,
  ) {}

  get hasPlace(): boolean {
    return this.places.size < (this.limit.running ?? Infinity)
  }

  /** 0 if the rate has a free slot. Infinity if only a start can lead to one. */
  slotInMs(now: number): number {
    const { rate } = this.limit
    if (!rate) return 0
    while ((this.starts[this.oldest] ?? Infinity) + rate.windowMs <= now) this.oldest++
    if (this.oldest * 2 > this.starts.length) {
      this.starts = this.starts.slice(this.oldest)
      this.oldest = 0
    }
    const excess = this.starts.length - this.oldest + this.unstarted.size - rate.count
    return excess < 0 ? 0 : (this.starts[this.oldest + excess] ?? Infinity) + rate.windowMs - now
  }

  started(transaction: Transaction, now: number): void {
    if (this.unstarted.delete(transaction) && this.limit.rate) this.starts.push(now)
  }

  isIdle(now: number): boolean {
    if (this.line.size + this.places.size + this.unstarted.size > 0) return false
    return (this.starts.at(-1) ?? -Infinity) + (this.limit.rate?.windowMs ?? 0) <= now
  }
}
