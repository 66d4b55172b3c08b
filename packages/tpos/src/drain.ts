// Lets a test wait until its executive has nothing left to do, and skip time on the way.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Executive } from '@tpos/executive'
import type { SqliteStore } from '@tpos/store'

/** The store rounds each due time up by at most this. */
const ROUNDING_MS = 2

/** Waits until no call or job is running or due. Delays, rates and schedules within `skipMs` pass at once. */
export async function drain(engine: Executive, store: SqliteStore, skipMs: number): Promise<void> {
  const { claimer, limitGate, schedules, closing } = engine
  for (let leftMs = skipMs; ; ) {
    await settle(engine)
    if (closing.closesAt !== undefined) return
    const { dueInMs: jobInMs } = await store.survey()
    // A schedule has no last occurrence to wait for.
    const dueInMs = Math.min(
      jobInMs,
      claimer.nextSlotInMs,
      limitGate.nextSlotInMs(),
      skipMs < Infinity ? schedules.dueInMs : Infinity,
    )
    const isOver = jobInMs > 0 && (leftMs === 0 || dueInMs === Infinity || dueInMs > leftMs + ROUNDING_MS)
    if (isOver && (leftMs === 0 || leftMs === Infinity)) return
    const stepMs = Math.ceil(isOver ? leftMs : dueInMs)
    await store.hasten(stepMs)
    schedules.skippedMs += stepMs
    schedules.look()
    limitGate.skip(stepMs)
    claimer.skipped()
    leftMs = Math.max(0, leftMs - stepMs)
  }
}

/** Waits until all that is left waits for a later time. */
async function settle({
  jobVerbs,
  scheduler,
  resultWaiters,
  limitGate,
  claimer,
  claimedJobs,
  schedules,
  closing,
}: Executive): Promise<void> {
  const isWorking = (): boolean => {
    const waiters = limitGate.waiters()
    // A member that waits for a rate keeps its whole chain waiting.
    const parents = new Set(waiters.flatMap((waiter) => (waiter.root === waiter ? [] : [waiter.root]))).size
    const jobs = new Set(waiters.map(({ root }) => root).filter(({ job }) => job)).size
    const isWaiting = limitGate.nextSlotInMs() < Infinity
    return (
      scheduler.tasks > resultWaiters.callCount + (isWaiting ? waiters.length + parents : 0) ||
      claimedJobs.outstanding.count > (isWaiting ? jobs : 0)
    )
  }
  await jobVerbs.idle()
  await schedules.outstanding.finished()
  for (let looks = 0; looks < 2; looks++) {
    while (isWorking() && closing.closesAt === undefined) await sleep(1)
    if (looks === 0) claimer.survey()
  }
}
