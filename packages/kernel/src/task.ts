import type { Copy } from './copy.js'
import type { CoreQueue } from './core-queue.js'
import { Entry, type Place } from './entry.js'
import type { Waiter } from './policy.js'
import type { Keyword, Processor } from './processor.js'

export interface TaskOptions {
  /** Default: the keyword's. */
  priority?: number
  user?: string
  /** Who takes turns, if not the user. */
  group?: string
  /** Input space that it holds until it finishes. */
  bytes?: number
  /** For the policy to read; the scheduler does not enforce it. */
  deadline?: number
  /** How long it should hold its seat, for the policy to read. Default: its keyword's running mean. */
  estimateMs?: number
  /** @internal It takes no task slot or input space, since something else bounds work of its kind. */
  exempt?: boolean
  /** @internal The task that spawned it. */
  parent?: Task<unknown>
}

/**
 * Says that a task, from this place, has overtaken those ahead of it among the first `joins` to join a lane.
 * If the task is recalled, they are not charged for it again and do not hold it back. Later arrivals are, and do.
 */
export interface Overtaking<T> extends Place {
  readonly lane: CoreQueue<Task<T>>
  readonly joins: number
  readonly earlier: Overtaking<T> | undefined
}

/** One group's waiting work at one priority. */
export interface Player {
  lastTurn: number
  waiting: number
}

/**
 * An admitted transaction. It is `waiting` for a seat in its processor's core queue, `ready` to
 * run in the dispatcher queue of the copy where it has one, `dispatched` to that copy, or `finished`.
 * While it waits for the store it is `suspended`, and holds only its task slot.
 */
export class Task<T = unknown> extends Entry implements Waiter {
  readonly processor: Processor<T>
  readonly priority: number
  readonly user: string | undefined
  /** @internal Who takes turns. */
  readonly group: string | undefined
  readonly bytes: number
  readonly deadline: number | undefined
  readonly estimateMs: number
  /** @internal */ state: 'waiting' | 'ready' | 'dispatched' | 'suspended' | 'finished' = 'waiting'
  /** @internal Where it has a seat. */
  copy: Copy<T> | undefined = undefined
  /** @internal */ seat = 0
  /** @internal The policy's word on its urgency. `order` differs from it only once it has been moved to the front. */
  rank = 0
  /** @internal It has run in its copy and cannot move to another. */
  bound = false
  /** @internal When it was seated, it was expected to keep the thread from more urgent work for long. */
  heavy = false
  /** @internal It must have a copy to itself. */
  alone = false
  /** @internal */ readonly exempt: boolean
  /** @internal A member of a spawn chain, which no no-pass holds back. */
  readonly spawned: boolean
  /** @internal For a member, the keyword that began its chain. */
  readonly rootKeyword: Keyword<unknown> | undefined
  /** @internal Whom its grants have overtaken since it last ran. */
  overtaken: Overtaking<T> | undefined = undefined
  /** @internal */ waitingSince: number
  /** @internal */ waitedMs = 0
  /** @internal It has been dispatched at least once, so a pause of its keyword lets it finish. */
  hasStarted = false
  /** @internal When it was last dispatched from the start, if it `hasStarted`. */
  startedAt = 0
  /** @internal Its neighbours in its processor's list of waiters by age. */
  older: Task<T> | undefined = undefined
  /** @internal */ newer: Task<T> | undefined = undefined
  /** @internal */ player: Player | undefined = undefined

  /** @internal */
  constructor(
    id: number,
    readonly keyword: Keyword<T>,
    /** Whatever the driver gave to `admit`. */
    readonly data: T,
    readonly arrivedAt: number,
    options: TaskOptions,
  ) {
    super(id, keyword.processor.size)
    this.processor = keyword.processor
    this.priority = options.priority ?? keyword.priority
    this.user = options.user
    this.group = options.group ?? options.user
    this.bytes = options.bytes ?? 0
    this.deadline = options.deadline
    this.estimateMs = options.estimateMs ?? keyword.holdMs
    this.spawned = options.parent !== undefined
    this.rootKeyword = options.parent?.rootKeyword ?? options.parent?.keyword
    this.exempt = options.exempt ?? this.spawned
    this.waitingSince = arrivedAt
  }
}
