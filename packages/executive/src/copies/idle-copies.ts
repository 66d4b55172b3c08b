import type { Scheduler } from '@tpos/kernel'
import type { Transaction } from '../transaction/transaction.js'
import type { LiveProcessor } from './live-processor.js'

/** Ends the copies that have been unused for their processor's `idle`. A reload may change that setting. */
export function endIdleCopies(
  processors: readonly Pick<LiveProcessor, 'processor' | 'listing' | 'version'>[],
  scheduler: Pick<Scheduler<Transaction>, 'retireIdle'>,
  now: number,
): void {
  for (const { processor, listing, version } of processors) {
    const idleMs = listing.overrides.idle ?? version.manifest.idle
    if (idleMs !== undefined) scheduler.retireIdle(processor, idleMs, now)
  }
}
