import { groupOf } from '@tpos/queue'
import type { Transaction } from '../transaction/transaction.js'
import { Bucket } from './bucket.js'

const MIN_SWEPT = 1024

/** Finds the buckets of a transaction's limits, and forgets idle buckets as the groups come and go. */
export class Buckets {
  private readonly all = new Map<string, Bucket>()
  private sweepAt = MIN_SWEPT

  of(
    { keyword, root }: Pick<Transaction, 'keyword'> & { readonly root: Pick<Transaction, 'options'> },
    now: number,
  ): Bucket[] {
    if (this.all.size >= this.sweepAt) this.sweep(now)
    return (keyword.limits ?? []).map((limit) => {
      const group = limit.perGroup ? groupOf(root.options) : undefined
      const name = `${limit.name}\0${group ?? ''}`
      const bucket = this.all.get(name) ?? new Bucket(limit, group)
      // A reload may have changed the limit.
      bucket.limit = limit
      this.all.set(name, bucket)
      return bucket
    })
  }

  values(): Iterable<Bucket> {
    return this.all.values()
  }

  private sweep(now: number): void {
    for (const [name, bucket] of this.all) if (bucket.isIdle(now)) this.all.delete(name)
    this.sweepAt = Math.max(MIN_SWEPT, 2 * this.all.size)
  }
}
