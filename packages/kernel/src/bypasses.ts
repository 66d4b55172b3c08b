import type { CoreQueue } from './core-queue.js'
import { isAhead, NEVER_PASSED } from './entry.js'
import type { Counts } from './state.js'
import type { Task } from './task.js'

/** Keeps the bypass counts of those who wait for core: whom a grant is charged to, and who may not be passed. */
export class Bypasses<T> {
  private noPass: Task<T> | undefined
  private mostUrgentNoPassRank = 0
  /** The first whose count was zero from the start. */
  private neverPassed: Task<T> | undefined

  constructor(
    /** The lanes whose waiters wait for core. Call `survey` when they have changed. */
    private readonly wanting: readonly CoreQueue<Task<T>>[],
    private readonly counts: Counts,
  ) {}

  survey(): void {
    this.noPass = this.neverPassed = undefined
    this.mostUrgentNoPassRank = Number.POSITIVE_INFINITY
    for (const lane of this.wanting) {
      const found = lane.firstNoPass()
      if (!found) continue
      this.noPass = firstOf(this.noPass, found)
      this.neverPassed = firstOf(this.neverPassed, lane.firstNeverPassed())
      this.mostUrgentNoPassRank = Math.min(this.mostUrgentNoPassRank, found.rank)
    }
  }

  noPassAheadOf(task: Task<T>): Task<T> | undefined {
    let { noPass } = this
    if (noPass && task.overtaken) {
      noPass = undefined
      for (const lane of this.wanting) noPass = firstOf(noPass, lane.firstNoPass(joinsPassed(task, lane)))
    }
    return noPass && isAhead(noPass, task) ? noPass : undefined
  }

  /** Whether tenure would take a task past every no-pass. It does not pass a more urgent one, or a count of zero. */
  yieldToTenure(task: Task<T>): boolean {
    return task.rank <= this.mostUrgentNoPassRank && !(this.neverPassed && isAhead(this.neverPassed, task))
  }

  /** Counts everyone that a grant overtakes, and charges them. Under tenure only the more urgent are charged. */
  charge(granted: Task<T>, isTenured: boolean): void {
    const { order, turn, id, rank } = granted
    let { overtaken } = granted
    for (const lane of this.wanting) {
      const { head } = lane
      if (!head || !isAhead(head, granted)) continue
      const since = joinsPassed(granted, lane)
      const passed = isTenured ? lane.countAheadOf(granted, since) : lane.chargeAheadOf(granted, since)
      if (passed === 0) continue
      this.counts.bypasses += passed
      overtaken = { order, turn, id, lane, joins: lane.joins, earlier: overtaken }
      if (!isTenured) continue
      const equals = order === rank ? { order, turn: -1, id: 0 } : granted
      const spared = passed - (head.rank < rank ? lane.chargeAheadOf(equals, since) : 0)
      this.counts.tenureBypasses += spared
      if (spared > 0) granted.processor.lastTenurePass = { order, turn, id, rank }
    }
    granted.overtaken = overtaken
    this.survey()
  }
}

/** The count with which a waiter joins the queue. */
export function initialCount(bypass: number): number {
  return bypass === 0 ? NEVER_PASSED : bypass
}

/** Whether its keyword or the policy gave a waiter a count of 0. */
export function isNeverPassed<T>({ count, spawned }: Task<T>): boolean {
  return count <= NEVER_PASSED && !spawned
}

/** Of a lane's members that are ahead of a task, it has already overtaken those among this many first to join. */
function joinsPassed<T>(task: Task<T>, lane: CoreQueue<Task<T>>): number {
  for (let past = task.overtaken; past; past = past.earlier) {
    // A task that has since moved back in the queue has others ahead of it.
    if (past.lane === lane && !isAhead(past, task)) return past.joins
  }
  return 0
}

function firstOf<T>(a: Task<T> | undefined, b: Task<T> | undefined): Task<T> | undefined {
  return !a || (b && isAhead(b, a)) ? b : a
}
