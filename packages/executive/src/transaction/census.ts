import type { Scheduler, Task } from '@tpos/kernel'
import type { RouteOwner } from './route.js'
import type { Transaction } from './transaction.js'

export interface CensusNeeds {
  readonly scheduler: Pick<Scheduler<Transaction>, 'paused'>
  readonly processors: readonly RouteOwner[]
  /** The roots that the rooms keep waiting, for a key, records, their members or a job. */
  readonly waiters: () => Transaction[]
}

/** Finds the transactions of an executive. No list of them all is kept, since that would cost every call. */
export class Census {
  constructor(private readonly needs: CensusNeeds) {}

  /** The tasks that a copy has in hand. */
  running(): Task<Transaction>[] {
    const copies = this.needs.processors.flatMap(({ processor }) => processor.copies)
    return copies.flatMap(({ seated }) => seated.filter(({ state }) => state === 'dispatched'))
  }

  /** The tasks that are in no queue and have no seat. */
  suspended(): Task<Transaction>[] {
    const { scheduler, waiters } = this.needs
    const tasks = new Set([...scheduler.paused(), ...waiters().map(({ task }) => task)])
    return [...tasks].filter(({ state }) => state === 'suspended')
  }

  /** Every transaction that can still be stopped, which leaves out a transaction whose commit has begun. */
  all(): Transaction[] {
    const queued = this.needs.processors.flatMap(({ processor }) => processor.waiters())
    return [...this.running(), ...queued, ...this.suspended()].map(({ data }) => data)
  }
}
