import type { TposError } from '@tpos/protocol'
import type { Copy } from './copy.js'
import type { CoreMap } from './core-map.js'
import type { Keyword, Processor } from './processor.js'
import type { Task } from './task.js'

/**
 * Carries out a scheduler's decisions, with real threads or in simulation, and reports back later:
 * none of these may call into the scheduler.
 */
export interface Driver<T = unknown> {
  /** Start a copy, then report `loaded` or `unloaded`. `swapped` were just stopped to make room for it. */
  load(copy: Copy<T>, swapped: readonly Copy<T>[]): void
  /** Start or resume these in order, then report `rested`. */
  dispatch(copy: Copy<T>, tasks: readonly Task<T>[]): void
  /** End an idle copy. The scheduler has already forgotten it. */
  stop(copy: Copy<T>): void
  /** This waiter lost its place to a more urgent arrival, and is finished. */
  displace(task: Task<T>): void
  /** The policy's `mayPass` has thrown, or given no usable answer. That is taken as a no. */
  complain?(error: TposError): void
  /** @internal A task that was dispatched has left its seat. */
  ran?(task: Task<T>, now: number, cpuMs: number | undefined): void
}

export interface Counts {
  /** Transactions admitted. */
  received: number
  /** Arrivals refused, and waiters displaced, for want of room. */
  stalls: number
  /** Seats filled. */
  allocations: number
  dispatches: number
  /** Copies started. */
  loads: number
  /** Copies stopped to make room. */
  swaps: number
  /** Demands that had to wait although idle copies could have been swapped, because that would not have been enough. */
  swapsRefused: number
  /** Times a waiter for core was overtaken. */
  bypasses: number
  /** Those of `bypasses` that the policy's `tenure` allowed, and that took nothing from the waiter's count. */
  tenureBypasses: number
  /** Times the longest waiter moved to the front. */
  promotions: number
}

/** What the parts of a scheduler share. */
export interface State<T> {
  readonly driver: Driver<T>
  readonly map: CoreMap
  readonly counts: Counts
  readonly processors: Processor<T>[]
  /** Every processor that has a waiting or ready task, and perhaps some that no longer do. */
  readonly listed: Processor<T>[]
  readonly paused: Set<Keyword<T>>
  /** The time of the pass under way. */
  now: number
  /** The damper: before this time another pass would decide nothing. Every event clears it. */
  dampedUntil: number
}

/** Clears the damper, since something has happened that the next pass may act on. */
export function undamp<T>(state: State<T>): void {
  state.dampedUntil = -Infinity
}
