// Tenure keeps two processors from swapping each other out after every few calls.
import { isNeverPassed } from './bypasses.js'
import type { Copy } from './copy.js'
import { isAhead, NEVER_PASSED } from './entry.js'
import type { Processor } from './processor.js'
import type { Task } from './task.js'

/** Bypass counts do not bound what passes under tenure, so time must, however slow the load was. */
const MAX_TENURE_MS = 2000

/** A processor whose tenure keeps a demand waiting. */
export interface Tenure<T> {
  readonly processor: Processor<T>
  readonly until: number
  /** True if the processor's work passes the demand, and false if its idle copy is being kept. */
  readonly isPassing: boolean
}

/** Starts the tenure, if any, that a copy earns for its processor by having loaded. */
export function startTenure<T>({ processor, loadStartedAt }: Copy<T>, loadTimes: number, now: number): void {
  // Only coming back into core earns tenure. If further copies renewed it, it might never end.
  if (!processor.reusable || processor.resident > 0 || processor.copies.some(({ state }) => state !== 'loading')) return
  processor.tenureMs = now > loadStartedAt ? Math.min(loadTimes * (now - loadStartedAt), MAX_TENURE_MS) : 0
  processor.tenuredUntil = now + processor.tenureMs
  processor.lastTenurePass = undefined
}

/**
 * Until when an idle copy is kept from a demand. Bulk work that has a copy already does not take a more urgent
 * processor's last one between two of its calls. It would only be swapped back, and each urgent call would wait for a load.
 */
export function shelteredUntil<T>({ processor, idleSince, id }: Copy<T>, demand: Task<T>): number {
  if (processor.priority <= demand.priority || demand.processor.copies.length === 0) return -Infinity
  if (isNeverPassed(demand)) return -Infinity
  const outlasts = (other: Copy<T>): boolean =>
    !other.idle || other.resident || (other.idleSince - idleSince || id - other.id) > 0
  return processor.copies.some(outlasts) ? -Infinity : idleSince + processor.tenureMs
}

/** Of the tenures that keep a demand waiting, the one that ends last. */
export function tenureAgainst<T>(
  demand: Task<T>,
  processors: readonly Processor<T>[],
  now: number,
): Tenure<T> | undefined {
  let found: Tenure<T> | undefined
  const offer = (processor: Processor<T>, until: number, isPassing: boolean): void => {
    if (until > (found?.until ?? now)) found = { processor, until, isPassing }
  }
  for (const processor of processors) {
    const { copies, lastTenurePass: passer } = processor
    if (copies.length === 0 || processor === demand.processor) continue
    if (passer && demand.count > NEVER_PASSED && demand.rank >= passer.rank && isAhead(demand, passer))
      offer(processor, processor.tenuredUntil, true)
    for (const copy of copies) if (copy.idle) offer(processor, shelteredUntil(copy, demand), false)
  }
  return found
}
