// Gives a task its place in the queues, and its bypass count.
import { ask } from './ask-policy.js'
import { initialCount } from './bypasses.js'
import type { Policy } from './policy.js'
import type { Task } from './task.js'

/** Throws `BAD_CONFIG` if the policy throws, or gives no usable answer. */
export function rankByPolicy<T>(task: Task<T>, policy: Policy): void {
  task.order = task.rank = policy.rank ? ask(policy, 'rank', task) : 100 - task.priority
  task.count = initialCount(policy.bypass ? ask(policy, 'bypass', task) : task.keyword.bypass)
}

/** A spawned member keeps its parent in a seat, so the member goes ahead of its equals, and lets nobody pass. */
export function rankAsMember<T>(member: Task<T>, parent: Task<unknown>): void {
  member.rank = Math.min(member.rank, parent.rank)
  member.order = Math.min(member.rank, parent.order)
  member.turn = Math.min(parent.turn, 0) - 1
  member.count = initialCount(0)
}
