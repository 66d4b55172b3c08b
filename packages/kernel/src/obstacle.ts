import type { Allocator } from './allocator.js'
import type { Task } from './task.js'

/**
 * What keeps a queued task from running:
 * - `no-pass`: a demand ahead of it has used up its bypass count.
 * - `policy`: the policy's `mayPass` keeps it behind the first demand.
 * - `core`: it needs a new copy, for which there is no room.
 * - `seat`: its processor may have no more copies, and none has a seat.
 * - `unloadable`: its processor does not load just now.
 * - `load`: its copy is loading.
 * - `cpu`: it could be seated, or has been.
 */
export type Obstacle = 'no-pass' | 'policy' | 'core' | 'seat' | 'unloadable' | 'load' | 'cpu'

/** As of the allocator's latest survey. */
export function obstacleTo<T>(task: Task<T>, allocator: Allocator<T>): Obstacle {
  const { processor } = task
  if (task.copy) return task.copy.state === 'loading' ? 'load' : 'cpu'
  let found: Obstacle | undefined
  for (const copy of allocator.copiesOpenTo(task))
    if (copy.hasSeatFor(task) && found !== 'cpu') found = copy.state === 'loading' ? 'load' : 'cpu'
  if (found) return found
  if (!processor.copies.some((copy) => copy.hasSeatFor(task))) {
    if (!processor.canGrow) return processor.loadable ? 'seat' : 'unloadable'
    if (allocator.mayLoad(task)) return 'core'
  }
  return allocator.noPassAheadOf(task) ? 'no-pass' : 'policy'
}
