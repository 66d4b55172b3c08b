import type { Allocator } from './allocator.js'
import { isAhead } from './entry.js'
import { type Obstacle, obstacleTo } from './obstacle.js'
import type { Processor } from './processor.js'
import type { State } from './state.js'
import type { Task } from './task.js'
import { type Tenure, tenureAgainst } from './tenure.js'

const inOrder = <T>(a: Task<T>, b: Task<T>): number => (isAhead(a, b) ? -1 : 1)

export interface Queue<T> {
  readonly length: number
  readonly first: Task<T>[]
}

/** Answers questions about a scheduler's queues, between its passes. It decides nothing. */
export class Insight<T> {
  constructor(
    private readonly state: State<T>,
    private readonly allocator: Allocator<T>,
  ) {}

  /** The first `limit` tasks without a seat that pass the test. Their bypass counts are up to date. */
  coreQueue(limit: number, test: (task: Task<T>) => boolean): Queue<T> {
    const lanes = this.state.listed.flatMap(({ front, members, lane }) => [front, members, lane])
    return {
      length: lanes.reduce((sum, { length }) => sum + length, 0),
      first: lanes
        .flatMap((lane) => lane.firstFew(limit, test))
        .sort(inOrder)
        .slice(0, limit),
    }
  }

  /** The same for those that have a seat. */
  dispatcherQueue(limit: number, test: (task: Task<T>) => boolean): Queue<T> {
    const all = this.state.listed.flatMap(({ seated }) => seated.all())
    return { length: all.length, first: all.filter(test).sort(inOrder).slice(0, limit) }
  }

  /** Why a queued task waits, and the demand that it waits behind, if that is why. */
  explain(task: Task<T>): { obstacle: Obstacle; behind: Task<T> | undefined } {
    const { allocator } = this
    allocator.survey()
    const obstacle = obstacleTo(task, allocator)
    const behind = obstacle === 'no-pass' ? allocator.noPassAheadOf(task) : undefined
    return { obstacle, behind: obstacle === 'policy' ? allocator.firstDemand : behind }
  }

  /** The tenure that keeps a task from core, if one does. */
  tenureAgainst(task: Task<T>, now: number): Tenure<T> | undefined {
    return tenureAgainst(task, this.state.processors, now)
  }

  /** Whether its first waiter lacks more than a CPU. For use right after a pass. */
  isStarved({ listed, front, members, lane, seated }: Processor<T>): boolean {
    const first = listed && (front.head ?? members.head ?? lane.head ?? seated.oldest ?? seated.promoted)
    return first ? obstacleTo(first, this.allocator) !== 'cpu' : false
  }
}
