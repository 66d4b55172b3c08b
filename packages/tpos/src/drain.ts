// Lets a test wait until its executive has nothing left to do, and skip time on the way.

import type { Sleeps } from '@tpos/copy'
import type { Executive } from '@tpos/executive'
import { sleep } from '@tpos/protocol'
import type { SqliteStore } from '@tpos/store'

/** The store rounds each due time up by at most this. */
const ROUNDING_MS = 2
/** Other work may be waiting for a sleeper's key or records, so a sleep is skipped after this many polls at the latest. */
const MAX_POLLS_BESIDE_SLEEPER = 200

/** Waits until no call or job is running or due. Sleeps, delays, rates and schedules within `skipMs` pass at once. */
export async function drain(engine: Executive, store: SqliteStore, sleeps: Sleeps, skipMs: number): Promise<void> {
  const { claimer, limitGate, schedules, closing } = engine
  for (let leftMs = skipMs; ; ) {
    // A sleep that cannot be skipped is waited for, as any running handler is.
    await settle(engine, () => (leftMs > 0 ? sleeps.sleepers() : []))
    if (closing.closesAt !== undefined) return
    const { ended } = sleeps
    const { dueInMs: jobInMs } = await store.survey()
    // A short sleep has ended by itself meanwhile, so its handler is at work again.
    if (sleeps.ended !== ended) continue
    // A schedule has no last occurrence to wait for.
    const dueInMs = Math.min(
      jobInMs,
      sleeps.dueInMs,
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
    sleeps.skip(stepMs)
    leftMs = Math.max(0, leftMs - stepMs)
  }
}

/** Waits until all that is left waits for a later time. `sleepers` gives the transactions whose sleeps may be skipped. */
async function settle(engine: Executive, sleepers: () => number[]): Promise<void> {
  const { jobVerbs, claimer, schedules, closing } = engine
  await jobVerbs.idle()
  await schedules.outstanding.finished()
  for (let looks = 0; looks < 2; looks++) {
    for (let polls = 0; closing.closesAt === undefined; await sleep(1)) {
      const asleep = sleepers()
      polls = asleep.length > 0 ? polls + 1 : 0
      if (!isWorking(engine, new Set(asleep)) || polls > MAX_POLLS_BESIDE_SLEEPER) break
    }
    if (looks === 0) claimer.survey()
  }
}

function isWorking(engine: Executive, asleep: ReadonlySet<number>): boolean {
  const { scheduler, resultWaiters, limitGate, claimedJobs, copies } = engine
  const seated = copies.seated()
  const sleepers = seated.filter(({ task }) => asleep.has(task.id))
  const waiters = sleepers.length > 0 || limitGate.nextSlotInMs() < Infinity ? limitGate.waiters() : []
  const held = [...sleepers, ...waiters]
  // A member that sleeps, or waits for a rate, keeps its ancestors waiting.
  const ancestors = seated.filter((each) => held.some((member) => member.descendsFrom(each)))
  const roots = new Set(held.map(({ root }) => root))
  const waiting = new Set([...held, ...ancestors, ...roots]).size
  const jobs = [...roots].filter(({ job }) => job).length
  return scheduler.tasks > resultWaiters.callCount + waiting || claimedJobs.outstanding.count > jobs
}
