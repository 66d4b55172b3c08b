import type { Processor, Scheduler } from '@tpos/kernel'
import type { Transaction } from '../transaction/transaction.js'

/** Whether one more transaction of a processor would start at once, or as soon as a copy had loaded. */
export function hasFreeSeat(
  processor: Processor<Transaction>,
  all: readonly { readonly processor: Processor<Transaction> }[],
  { core }: Pick<Scheduler<Transaction>, 'core'>,
  cpus: number,
): boolean {
  if (!processor.unseated.isEmpty || !processor.seated.isEmpty) return false
  const copies = all.flatMap((owner) => owner.processor.copies)
  if (copies.filter(({ state }) => state === 'running').length >= cpus) return false
  const isOpen = ({ retiring, exclusive, state, seated }: (typeof copies)[number]): boolean =>
    !retiring && !exclusive && state !== 'running' && seated.length < processor.concurrency
  if (processor.copies.some(isOpen)) return true
  const swappable = copies.reduce((sum, copy) => sum + (copy.idle && !copy.resident ? copy.processor.size : 0), 0)
  return processor.canGrow && core.size - core.used + swappable >= processor.size
}
