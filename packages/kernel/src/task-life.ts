import type { Copy } from './copy.js'
import type { CopyLife } from './copy-life.js'
import { type State, undamp } from './state.js'
import type { Task } from './task.js'
import type { Turns } from './turns.js'

/** Behind only promoted waiters. */
const FRONT = Number.MIN_SAFE_INTEGER / 2

/** Puts tasks into the queues, and takes them out of their queues and seats, as the driver reports. Grants are the dispatcher's. */
export class TaskLife<T> {
  constructor(
    private readonly state: State<T>,
    private readonly copies: Pick<CopyLife<T>, 'review'>,
    private readonly turns: Turns | undefined,
  ) {}

  enqueue(task: Task<T>): void {
    const { processor } = task
    processor.enqueue(task)
    undamp(this.state)
    if (task.keyword.held) this.holdIfFresh(task, this.state.now)
    if (processor.listed) return
    processor.listed = true
    this.state.listed.push(processor)
  }

  wake(task: Task<T>, now: number): void {
    if (task.state !== 'dispatched') return
    task.bound = true
    task.waitingSince = now
    this.enqueue(task)
  }

  recall(task: Task<T>, now: number): void {
    const { copy } = task
    if (!copy || task.state !== 'dispatched') return
    if (!task.bound) copy.unseat(task)
    this.enqueue(task)
    this.copies.review(copy, now)
  }

  /** Empties the seats of a lost copy. Their tasks wait again, in their old places. */
  requeueSeated(copy: Copy<T>): void {
    for (const task of [...copy.seated]) {
      if (task.state === 'ready') task.processor.dequeue(task)
      copy.unseat(task)
      task.waitingSince = task.arrivedAt
      this.enqueue(task)
    }
  }

  suspend(task: Task<T>, now: number, cpuMs?: number): void {
    const { copy, state } = task
    task.keyword.held?.delete(task)
    if (state === 'suspended' || state === 'finished') return
    if (state !== 'dispatched') task.processor.dequeue(task)
    if (state === 'dispatched' || task.bound) {
      task.overtaken = undefined
      task.keyword.record(task.waitedMs, now - task.startedAt, cpuMs)
      this.state.driver.ran?.(task, now, cpuMs)
    }
    task.state = 'suspended'
    this.turns?.leave(task, false)
    undamp(this.state)
    if (!copy) return
    copy.unseat(task)
    this.copies.review(copy, now)
  }

  resume(task: Task<T>, now: number, atFront: boolean): void {
    task.order = atFront ? FRONT : task.rank
    task.waitingSince = now
    this.enqueue(task)
  }

  borrowSeat(member: Task<T>, { copy }: Task<T>): void {
    if (member.state !== 'waiting' || !copy) return
    member.processor.dequeue(member)
    copy.seat(member)
    this.enqueue(member)
  }

  /** Sets aside a task of a paused keyword, unless the task has started or a parent waits for it. */
  holdIfFresh(task: Task<T>, now: number): void {
    if (task.spawned || task.hasStarted) return
    this.suspend(task, now)
    task.keyword.held?.add(task)
  }
}
