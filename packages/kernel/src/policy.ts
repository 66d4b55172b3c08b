// What a scheduling policy is, and what it may know. The built-in policies are in policies/.
export const DEFAULT_PRIORITY = 50
export const DEFAULT_BYPASS = 8

/** What a policy may know about an arriving transaction. Times are milliseconds on the scheduler's clock. */
export interface Waiter {
  readonly id: number
  /** `estimateMs` is a running mean of the keyword's CPU time. */
  readonly keyword: { readonly name: string; readonly bypass: number; readonly estimateMs: number }
  readonly user: string | undefined
  readonly priority: number
  /** The core that a copy of its processor needs. */
  readonly size: number
  readonly arrivedAt: number
  readonly deadline: number | undefined
  /** How long it should hold its seat: its own estimate if it came with one, and otherwise its keyword's running mean. */
  readonly estimateMs: number
}

/** How core stands while someone waits for it. */
export interface Outlook {
  readonly now: number
  /** The first in the core queue. */
  readonly first: Waiter
  readonly free: number
  /** Those that can ever be swapped, by when their work should have ended. For an idle or overdue one that is `now`. */
  readonly copies: readonly { readonly size: number; readonly endsAt: number }[]
}

/**
 * Orders the queues. The allocator's rules and their guarantees then apply to that order.
 * A policy holds no state, so one object can serve many schedulers.
 *
 * @example
 * const shortestFirst: Policy = { name: 'shortest-first', rank: (waiter) => waiter.keyword.estimateMs }
 */
export interface Policy {
  readonly name: string
  /** Asked on arrival, and if its keyword is changed. A lower rank is more urgent; equals go in order of arrival. Default: by priority. */
  rank?(waiter: Waiter): number
  /** Asked on arrival, and if its keyword is changed: times it may be overtaken while it waits for core, besides what `tenure` lets pass. Default: its keyword's count. */
  bypass?(waiter: Waiter): number
  /** Asked whenever a waiter could have a new copy, or a seat in one that can be swapped, ahead of the first demand for core. Default: yes, as far as counts allow. */
  mayPass?(waiter: Waiter, outlook: Outlook): boolean
  /** Groups take turns within a priority. */
  readonly takeTurns?: boolean
  /** At most once in `every` grants or dispatches, the longest waiter moves to the front if it has waited `afterMs`. */
  readonly promote?: { readonly every: number; readonly afterMs: number }
  /**
   * For this many times its load time, and at most 2 s, a newly loaded processor's work passes equally urgent work that
   * needs core, and takes nothing from its bypass count. For as long after each use, its last copy is not swapped to
   * give less urgent work one more. Neither holds against a bypass count of 0.
   */
  readonly tenure?: number
}

export type PolicyName = 'fair' | 'tpos' | 'strict' | 'fifo' | 'ageing' | 'edf' | 'sjf' | 'easy'
