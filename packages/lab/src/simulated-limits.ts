// The simulator's model of keywords' limits.

import type { TracedLimit } from '@tpos/executive'
import type { Task } from '@tpos/kernel'
import { Agenda } from './agenda.js'
import type { Job } from './workload.js'

export interface LimitsNeeds {
  readonly now: number
  at(time: number, act: () => void): void
  resume(task: Task<Job>, atFront: boolean): void
}

/** One limit, or one group's part of a limit. */
class Bucket {
  running = 0
  /** Slots of the rate: those of tasks yet to start, and of starts within the window. */
  slots = 0
  /** By priority, and then in order of arrival. */
  readonly line = new Agenda<Task<Job>>()

  constructor(readonly limit: TracedLimit) {}

  get hasRoom(): boolean {
    return this.running < (this.limit.running ?? Infinity) && this.slots < (this.limit.rate?.count ?? Infinity)
  }
}

/** As in an executive, a task passes before it queues for a seat, and keeps its place until it has committed. */
export class SimulatedLimits {
  private readonly buckets = new Map<string, Bucket>()
  private readonly permits = new Map<Task<Job>, { readonly buckets: readonly Bucket[]; hasStarted: boolean }>()

  constructor(private readonly needs: LimitsNeeds) {}

  /** False if the task has to wait, and then it is resumed in its turn. */
  enter(task: Task<Job>, limits: readonly TracedLimit[]): boolean {
    const { group, user } = task.data
    const buckets = limits.map((limit) => {
      const name = `${limit.name}\0${(limit.perGroup && (group ?? user)) || ''}`
      const bucket = this.buckets.get(name) ?? new Bucket(limit)
      this.buckets.set(name, bucket)
      return bucket
    })
    this.permits.set(task, { buckets, hasStarted: false })
    return this.pass(task)
  }

  started(task: Task<Job>): void {
    const permit = this.permits.get(task)
    if (!permit || permit.hasStarted) return
    permit.hasStarted = true
    for (const bucket of permit.buckets) {
      if (!bucket.limit.rate) continue
      this.needs.at(this.needs.now + bucket.limit.rate.windowMs, () => {
        bucket.slots--
        this.grant(bucket)
      })
    }
  }

  leave(task: Task<Job>): void {
    const permit = this.permits.get(task)
    if (!permit) return
    this.permits.delete(task)
    for (const bucket of permit.buckets) {
      bucket.running--
      if (!permit.hasStarted) bucket.slots--
    }
    for (const bucket of permit.buckets) this.grant(bucket)
  }

  private pass(task: Task<Job>): boolean {
    const buckets = this.permits.get(task)?.buckets ?? []
    const full = buckets.find(({ hasRoom }) => !hasRoom)
    full?.line.add(-task.priority, task)
    for (const bucket of full ? [] : buckets) {
      bucket.running++
      bucket.slots++
    }
    return !full
  }

  private grant(bucket: Bucket): void {
    while (bucket.hasRoom && bucket.line.nextAt < Infinity) {
      const task = bucket.line.take()
      if (this.pass(task)) this.needs.resume(task, false)
    }
  }
}
