import type { Scheduler } from '@tpos/kernel'
import { ChurnMap, MAX_TIMER_MS } from '@tpos/protocol'
import { groupOf } from '@tpos/queue'
import type { Job } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Loop } from '../host/loop.js'
import { describeLimit } from '../transaction/keyword-limits.js'
import type { Route } from '../transaction/route.js'
import type { Permit, Transaction } from '../transaction/transaction.js'
import type { Bucket, Place } from './bucket.js'
import { Buckets } from './buckets.js'

/** A parent may be keeping a seat while it waits for its member, so members go ahead of every priority. */
const MEMBER_PRIORITY = 101

interface Waiting {
  readonly bucket: Bucket
  readonly priority: number
  readonly group: string
}

export interface LimitGateNeeds {
  readonly clock: Pick<Clock, 'now' | 'read' | 'time'>
  readonly loop: Pick<Loop, 'advanceSoon' | 'wake'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'suspend' | 'resume' | 'takesTurns'>
  readonly reserving: { giveUp(root: Transaction): void }
  /** Hears of the first start of a job that has a limit. */
  readonly jobStarted: (job: Job) => void
}

/**
 * Holds a node's calls, members and jobs to their keywords' limits. The store does the same for jobs among all nodes,
 * so a job waits here only behind calls.
 *
 * A transaction passes the gate before it queues for a seat, and only when each of its limits has room. It keeps its
 * place until it has committed or failed, through any reruns.
 */
export class LimitGate {
  /** How far a test has moved the rates' clock ahead. */
  private skippedMs = 0
  private readonly buckets = new Buckets()
  private readonly waiting = new ChurnMap<Transaction, Waiting>()
  /** The waiters that are members of chains. */
  readonly members = new Set<Transaction>()
  /** Buckets that may have room for their line. */
  private readonly due = new Set<Bucket>()
  private mayLend = false

  constructor(private readonly needs: LimitGateNeeds) {}

  /** For a queued transaction that has a limit. If a limit has no room, the transaction leaves the queue. */
  enter(transaction: Transaction): void {
    if (this.isPaused(transaction)) return
    const buckets = this.buckets.of(transaction, this.now)
    const isMember = transaction.root !== transaction
    const full = buckets.find((bucket) => (!isMember && bucket.line.size > 0) || !this.hasRoom(bucket, transaction))
    if (full) this.hold(transaction, full)
    else this.pass(transaction, buckets)
  }

  /** Whether a call of this keyword and caller would have to wait. */
  isFull(keyword: Route, options: Transaction['options']): boolean {
    const buckets = this.buckets.of({ keyword, root: { options } }, this.now)
    return buckets.some((bucket) => bucket.line.size > 0 || !bucket.hasPlace || bucket.slotInMs(this.now) > 0)
  }

  /** Lets waiters through where room has come. Due before each of the scheduler's passes. */
  grant(): void {
    if (this.mayLend) {
      this.mayLend = false
      for (const member of this.members)
        if (this.buckets.of(member, this.now).every((each) => this.hasRoom(each, member))) this.retry(member)
    }
    if (this.due.size === 0) return
    for (const bucket of this.due) {
      this.due.delete(bucket)
      for (let first = bucket.line.first; first && this.makeRoom(bucket, first); first = bucket.line.first)
        this.retry(first)
      this.setTimer(bucket)
    }
  }

  /** A paused keyword's calls give up what they have here, since its limits may be shared. They enter again when it resumes. */
  paused(keyword: Route): void {
    for (const { data } of keyword.scheduled.held ?? []) data.permit?.release()
    for (const waiter of this.waiters()) if (waiter.keyword === keyword && waiter.root === waiter) this.retry(waiter)
  }

  /** A reload may have changed or removed any limit. */
  reloaded(): void {
    for (const waiter of this.waiters().sort((a, b) => a.task.id - b.task.id)) this.retry(waiter)
  }

  waiters(): Transaction[] {
    return [...this.waiting.keys()]
  }

  bucketOf(waiter: Transaction): Bucket | undefined {
    return this.waiting.get(waiter)?.bucket
  }

  whyWaits(waiter: Transaction): string | undefined {
    const bucket = this.bucketOf(waiter)
    return bucket && describeLimit(bucket.limit, bucket.hasPlace ? 'rate' : 'running', bucket.group)
  }

  /** Until a rate lets the next waiter through. */
  nextSlotInMs(): number {
    const now = this.needs.clock.read() + this.skippedMs
    let soonest = Infinity
    for (const bucket of this.buckets.values()) if (bucket.timer) soonest = Math.min(soonest, bucket.slotInMs(now))
    return soonest
  }

  /** Lets time pass for the rates, in tests that cannot wait. */
  skip(ms: number): void {
    this.skippedMs += ms
    for (const bucket of this.buckets.values()) this.review(bucket)
  }

  private get now(): number {
    return this.needs.clock.now + this.skippedMs
  }

  private isPaused(transaction: Transaction): boolean {
    return transaction.keyword.scheduled.held !== undefined && transaction.root === transaction
  }

  private hasRoom(bucket: Bucket, transaction: Transaction): boolean {
    return (bucket.hasPlace || lendablePlace(bucket, transaction) !== undefined) && bucket.slotInMs(this.now) === 0
  }

  /**
   * A member may take the room of a transaction that has passed and still waits for a seat. That seat may be the very
   * one which the member's parent keeps.
   */
  private makeRoom(bucket: Bucket, waiter: Transaction): boolean {
    const isMember = waiter.root !== waiter
    for (const other of isMember ? bucket.unstarted : []) {
      const hasPlace = bucket.hasPlace || lendablePlace(bucket, waiter)
      if (hasPlace && bucket.slotInMs(this.now) < Infinity) break
      if (other.root !== other || other.task.state !== 'waiting' || other.hasStarted) continue
      other.permit?.release()
      this.hold(other, bucket)
    }
    return this.hasRoom(bucket, waiter)
  }

  private hold(transaction: Transaction, bucket: Bucket): void {
    const { scheduler, clock } = this.needs
    const isMember = transaction.root !== transaction
    const priority = isMember ? MEMBER_PRIORITY : transaction.task.priority
    const group = (scheduler.takesTurns && groupOf(transaction.root.options)) || ''
    if (transaction.phase !== 'awaiting limit') {
      scheduler.suspend(transaction.task, clock.now)
      transaction.moveTo('awaiting limit')
    }
    this.waiting.set(transaction, { bucket, priority, group })
    if (isMember) this.members.add(transaction)
    bucket.line.add(transaction, priority, group)
    transaction.permit = { started(): void {}, release: () => this.stopWaiting(transaction, false) }
    this.review(bucket)
    this.needs.reserving.giveUp(transaction.root)
  }

  private stopWaiting(transaction: Transaction, hadTurn: boolean): void {
    const { bucket, priority, group } = this.waiting.get(transaction) as Waiting
    bucket.line.remove(transaction, priority, group, hadTurn)
    this.waiting.delete(transaction)
    this.members.delete(transaction)
    transaction.permit = undefined
    if (bucket.line.size === 0) this.setTimer(bucket)
    else this.review(bucket)
  }

  /** Takes a waiter from its line, into the scheduler's queue or else into the line of a limit that has no room. */
  private retry(waiter: Transaction): void {
    this.stopWaiting(waiter, true)
    const buckets = this.isPaused(waiter) ? [] : this.buckets.of(waiter, this.now)
    const full = buckets.find((bucket) => !this.hasRoom(bucket, waiter))
    if (full) {
      this.hold(waiter, full)
      return
    }
    waiter.moveTo('queued')
    this.needs.scheduler.resume(waiter.task, this.needs.clock.now, false)
    if (buckets.length > 0) this.pass(waiter, buckets)
  }

  private pass(transaction: Transaction, buckets: readonly Bucket[]): void {
    const places = buckets.map((bucket) => {
      const place = lendablePlace(bucket, transaction) ?? []
      place.push(transaction)
      if (bucket.limit.running) bucket.places.add(place)
      bucket.unstarted.add(transaction)
      return place
    })
    let hasStarted = false
    const permit: Permit = {
      started: () => {
        if (hasStarted) return
        hasStarted = true
        const now = this.needs.clock.read() + this.skippedMs
        for (const bucket of buckets) {
          bucket.started(transaction, now)
          if (!bucket.timer) this.review(bucket)
        }
        if (transaction.job) this.needs.jobStarted(transaction.job)
      },
      release: () => {
        if (transaction.hasStarted) permit.started()
        transaction.permit = undefined
        for (const [i, bucket] of buckets.entries()) this.leave(transaction, bucket, places[i] as Place)
      },
    }
    transaction.permit = permit
  }

  private leave(transaction: Transaction, bucket: Bucket, place: Place): void {
    place.splice(place.indexOf(transaction), 1)
    bucket.unstarted.delete(transaction)
    if (place.length === 0) bucket.places.delete(place)
    else this.mayLend = true
    this.review(bucket)
  }

  private review(bucket: Bucket): void {
    if (bucket.line.size === 0) return
    this.due.add(bucket)
    this.needs.loop.advanceSoon()
  }

  private setTimer(bucket: Bucket): void {
    bucket.timer?.cancel()
    bucket.timer = undefined
    const ms = bucket.line.size > 0 ? bucket.slotInMs(this.now) : 0
    if (ms === 0 || ms === Infinity) return
    const wake = (): void => {
      bucket.timer = undefined
      this.mayLend ||= this.members.size > 0
      this.due.add(bucket)
      this.needs.loop.wake()
    }
    bucket.timer = this.needs.clock.time.after(Math.min(Math.ceil(ms), MAX_TIMER_MS), wake, false)
  }
}

/** A place that an ancestor of a member holds, and has not lent to another member. */
function lendablePlace({ places }: Bucket, transaction: Transaction): Place | undefined {
  if (transaction.root === transaction) return undefined
  for (const place of places) if (transaction.descendsFrom(place.at(-1) as Transaction)) return place
  return undefined
}
