import type { Processor, Scheduler } from '@tpos/kernel'
import type { Ticket } from '../transaction/transaction.js'

/** Whether one more transaction of a processor would start at once, or as soon as a copy had loaded. */
export function hasFreeSeat(
  processor: Processor<Ticket>,
  all: readonly { readonly processor: Processor<Ticket> }[],
  { core }: Pick<Scheduler<Ticket>, 'core'>,
  cpus: number,
): boolean {
  if (!processor.unseated.isEmpty || !processor.seated.isEmpty) return false
  const copies = all.flatMap((site) => site.processor.copies)
  if (copies.filter(({ state }) => state === 'running').length >= cpus) return false
  const isOpen = ({ retiring, exclusive, state, seated }: (typeof copies)[number]): boolean =>
    !retiring && !exclusive && state !== 'running' && seated.length < processor.concurrency
  if (processor.copies.some(isOpen)) return true
  const swappable = copies.reduce((sum, copy) => sum + (copy.idle && !copy.resident ? copy.processor.size : 0), 0)
  return processor.canGrow && core.size - core.used + swappable >= processor.size
}
