import type { AgeList } from './age-list.js'
import type { Allocator } from './allocator.js'
import type { Copy } from './copy.js'
import type { Dispatcher } from './dispatcher.js'
import type { Policy } from './policy.js'
import type { State } from './state.js'
import type { Task } from './task.js'

/** Repeats one step until it no longer applies: serve the first task that can be served. */
export class Pass<T> {
  /** The best step found so far: a task, and either the copy to run it in or those to swap for its own. */
  private task: Task<T> | undefined
  private copy: Copy<T> | undefined
  private victims: readonly Copy<T>[] | undefined
  private servedSincePromotion = 0

  constructor(
    private readonly state: State<T>,
    private readonly allocator: Allocator<T>,
    private readonly dispatcher: Dispatcher<T>,
    private readonly promotion: Policy['promote'],
  ) {}

  run(): void {
    const { listed } = this.state
    for (this.prune(); listed.length > 0; this.prune()) {
      this.promote()
      this.allocator.survey()
      if (!this.step() && !listed.some((processor) => this.dispatcher.spread(processor))) return
    }
  }

  private step(): boolean {
    for (const processor of this.state.listed) {
      this.consider(processor.seated.promoted)
      this.consider(processor.front.head)
      this.consider(processor.members.head)
      this.consider(processor.lane.head)
      for (const copy of processor.copies) this.consider(copy.ready.peek())
    }
    const { task, copy, victims } = this
    this.task = this.copy = this.victims = undefined
    if (!task) return false
    if (copy) {
      this.servedSincePromotion += this.dispatcher.holdsBack(task, copy) ? 1 : this.dispatcher.dispatch(task, copy)
    } else {
      // The task is seated while its copy loads, so no copy is swapped out again before it has been used.
      this.dispatcher.seat(task, this.allocator.load(task.processor, victims))
      task.processor.enqueue(task)
      this.servedSincePromotion++
    }
    return true
  }

  private consider(task: Task<T> | undefined): void {
    const { allocator, dispatcher } = this
    if (!task || (this.task && !dispatcher.precedes(task, this.task))) return
    let copy: Copy<T> | undefined
    let victims: readonly Copy<T>[] | undefined
    if (!task.copy && task.processor.needsCopyFor(task)) {
      if (allocator.mayLoad(task)) victims = allocator.victimsFor(task)
    } else if (dispatcher.hasCpuFor(task)) {
      copy = dispatcher.copyFor(task)
    }
    if (!copy && !victims) return
    this.task = task
    this.copy = copy
    this.victims = victims
  }

  /** A list has one promoted task at most, so a stuck one cannot pile up a burst of old work behind it. */
  private promote(): void {
    const { promotion, state } = this
    if (!promotion || this.servedSincePromotion < promotion.every) return
    let longest: Task<T> | undefined
    for (const { seated, unseated } of state.listed) longest = longer(longer(longest, seated), unseated)
    const dueAt = (longest?.waitingSince ?? Infinity) + promotion.afterMs
    if (!longest || state.now < dueAt) {
      state.dampedUntil = Math.min(state.dampedUntil, dueAt)
      return
    }
    longest.processor.promote(longest, state.counts.promotions++)
    this.servedSincePromotion = 0
  }

  private prune(): void {
    const { listed } = this.state
    for (let i = listed.length - 1; i >= 0; i--) {
      const processor = listed[i]
      if (!processor?.seated.isEmpty || !processor.unseated.isEmpty) continue
      processor.listed = false
      const last = listed.pop()
      if (last && last !== processor) listed[i] = last
    }
  }
}

function longer<T>(longest: Task<T> | undefined, { oldest, promoted }: AgeList<T>): Task<T> | undefined {
  return oldest && !promoted && (!longest || oldest.waitingSince < longest.waitingSince) ? oldest : longest
}
