import type { TposError } from '@tpos/protocol'
import { ask, viewOf } from './ask-policy.js'
import type { Outlook, Policy } from './policy.js'
import type { State } from './state.js'
import type { Task } from './task.js'

/** Asks a policy that has `mayPass` who may go before the first demand for core. That demand itself is never asked about, so work always moves. */
export class Backfill<T> {
  first: Task<T> | undefined
  private outlook: Outlook | undefined

  constructor(
    private readonly state: State<T>,
    private readonly policy: Policy,
  ) {}

  survey(first: Task<T> | undefined): void {
    this.first = first
    this.outlook = undefined
  }

  allows(task: Task<T>, first: Task<T>): boolean {
    try {
      this.outlook ??= this.look(first)
      return ask(this.policy, 'mayPass', task, this.outlook)
    } catch (error) {
      this.state.driver.complain?.(error as TposError)
      return false
    }
  }

  private look(first: Task<T>): Outlook {
    const { now, map, processors } = this.state
    const copies: { size: number; endsAt: number }[] = []
    for (const { size, copies: own } of processors) {
      for (const { resident, seated } of own) {
        let endsAt = now
        for (const task of seated)
          endsAt = Math.max(endsAt, (task.state === 'ready' && !task.bound ? now : task.startedAt) + task.estimateMs)
        if (!resident) copies.push({ size, endsAt })
      }
    }
    return Object.freeze({
      now,
      first: viewOf(first),
      free: map.size - map.used,
      copies: Object.freeze(copies.sort((a, b) => a.endsAt - b.endsAt)),
    })
  }
}
