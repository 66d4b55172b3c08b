import type { Copy, Driver, Task } from '@tpos/kernel'
import { type Logger, writeLog } from '@tpos/link'
import type { TposError } from '@tpos/protocol'
import { overloaded } from '../transaction/refusals.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Catalog } from './catalog.js'
import type { Copies } from './copies.js'
import type { LiveCopy } from './live-copy.js'

export interface DriverNeeds {
  readonly logger: Logger
  readonly terminator: Pick<Terminator, 'abort'>
  readonly copies: Pick<Copies, 'liveOf' | 'unassign'>
  readonly catalog: Pick<Catalog, 'ownerOf'>
}

/** Carries out the scheduler's decisions with real threads and processes. */
export class LiveDriver implements Driver<Transaction> {
  /** Copies that have been stopped, for a load that replaces them to wait on. */
  private readonly stopped = new WeakMap<Copy<Transaction>, LiveCopy>()
  private hasComplained = false

  constructor(private readonly needs: DriverNeeds) {}

  load(copy: Copy<Transaction>, swapped: readonly Copy<Transaction>[]): void {
    const ends = swapped.flatMap((victim) => this.stopped.get(victim)?.ended ?? [])
    this.needs.catalog.ownerOf(copy.processor).load(copy, ends)
  }

  dispatch(copy: Copy<Transaction>, tasks: readonly Task<Transaction>[]): void {
    const live = this.needs.copies.liveOf(copy)
    // A copy on its way out is sent nothing. These tasks return to the queue when the copy has gone.
    if (live?.isOpen) live.seating?.dispatch(tasks)
  }

  stop(copy: Copy<Transaction>): void {
    const { copies, catalog } = this.needs
    const live = copies.liveOf(copy)
    if (!live) return
    copies.unassign(copy)
    this.stopped.set(copy, live)
    catalog.ownerOf(copy.processor).close(live)
  }

  displace({ data: transaction, keyword }: Task<Transaction>): void {
    const winner = keyword.held ? 'a call that is not paused' : 'a more urgent call'
    this.needs.terminator.abort(transaction, overloaded(`${transaction.name} gave its place to ${winner}`))
  }

  complain(err: TposError): void {
    if (!this.hasComplained)
      writeLog(
        this.needs.logger,
        'error',
        { err },
        `${err.message} While the policy fails, no waiting transaction overtakes another.`,
      )
    this.hasComplained = true
  }
}
