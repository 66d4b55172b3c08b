import type { Policy } from './policy.js'
import type { Keyword, KeywordSpec } from './processor.js'
import { rankByPolicy } from './ranking.js'
import { type State, undamp } from './state.js'
import type { TaskLife } from './task-life.js'
import type { Turns } from './turns.js'

/** Pauses, releases and adjusts a keyword while its tasks wait, as an operator does from the master terminal. */
export class KeywordControl<T> {
  constructor(
    private readonly state: State<T>,
    private readonly tasks: Pick<TaskLife<T>, 'holdIfFresh' | 'resume'>,
    private readonly turns: Turns | undefined,
    private readonly policy: Policy,
  ) {}

  hold(keyword: Keyword<T>, now: number): void {
    keyword.held ??= new Set()
    this.state.paused.add(keyword)
    for (const task of keyword.processor.waiters()) if (task.keyword === keyword) this.tasks.holdIfFresh(task, now)
  }

  release(keyword: Keyword<T>, now: number): void {
    const { held = [] } = keyword
    keyword.held = undefined
    this.state.paused.delete(keyword)
    for (const task of [...held].sort((a, b) => a.id - b.id)) {
      this.turns?.join(task)
      this.tasks.resume(task, now, false)
    }
  }

  adjust(keyword: Keyword<T>, changes: Omit<KeywordSpec, 'name'>, follows: (data: T) => boolean): void {
    const { priority = keyword.priority, bypass = keyword.bypass } = changes
    const { processor } = keyword
    Object.assign(keyword, { priority, bypass })
    processor.review()
    undamp(this.state)
    for (const task of [...processor.unseated.all(), ...(keyword.held ?? [])]) {
      if (task.keyword !== keyword || task.spawned || task.order !== task.rank) continue
      if (task === processor.unseated.promoted) continue
      const isQueued = task.state === 'waiting'
      const moves = task.priority !== priority && follows(task.data)
      if (isQueued) processor.lane.remove(task)
      if (moves) {
        this.turns?.leave(task, false)
        Object.assign(task, { priority })
        if (isQueued) this.turns?.join(task)
      }
      try {
        rankByPolicy(task, this.policy)
      } finally {
        if (isQueued) processor.lane.add(task)
      }
    }
  }
}
