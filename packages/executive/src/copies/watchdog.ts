import type { Scheduler } from '@tpos/kernel'
import { Slot } from '@tpos/link'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Fault } from './fault.js'
import { recallsOf, type Seating } from './seating.js'
import type { TakenSeat } from './taken-seat.js'

/** How long unstarted work may sit in a blocked copy. It doubles with each recall, so that no task is passed round for ever. */
const RECALL_AFTER_MS = 2
/** Work that takes turns could start no sooner elsewhere. */
const RECALL_SERIAL_AFTER_MS = 16
/** How long a handler may keep the thread after it has been timed out or cancelled. */
const OVERSTAY_MS = 100
/** A sample stands for at most this much time, however late its tick came. */
const MAX_SAMPLE_MS = 10
const MAX_OVERSTAYERS = 64

export interface WatchdogNeeds {
  readonly scheduler: Pick<Scheduler<Transaction>, 'occupied' | 'isOutranked'>
  readonly terminator: Pick<Terminator, 'abort'>
  readonly isDebugging: boolean
}

/** Looks at one copy on each tick: who has its thread, for how long, and whose time is up. */
export class Watchdog {
  /** The run last seen with the thread, and since when that run has held the thread while the copy owed an answer. */
  holder = 0
  heldSince = 0
  private active = false
  private lastTickAt = 0
  /** Thread time seen for each stopped run. This catches runs that loop without ever blocking for long. */
  private readonly overstayMs = new Map<number, number>()

  constructor(
    private readonly needs: WatchdogNeeds,
    private readonly seating: Seating,
    /** The longest that code outside any transaction may block the thread. */
    private readonly strayTimeoutMs: number,
  ) {}

  get sawActivity(): boolean {
    return this.active || this.seating.batch !== undefined
  }

  /** Gives a fault if the copy has to be killed. */
  tick(now: number): Fault | undefined {
    const { seating } = this
    const shown = Atomics.load(seating.link.board, Slot.holder)
    const holder = Math.abs(shown)
    const wasActive = this.active
    const sampleMs = Math.min(now - this.lastTickAt, MAX_SAMPLE_MS)
    this.lastTickAt = now
    this.active = Atomics.load(seating.link.board, Slot.active) === 1
    if (holder !== this.holder || !seating.batch || seating.dispatchedAt > this.heldSince) this.heldSince = now
    this.holder = holder

    const owner = seating.runs.get(holder)
    const overstaying = shown < 0 || seating.stopping.has(holder)
    const heldUntil = overstaying
      ? this.heldSince + OVERSTAY_MS
      : (owner?.expiresAt ?? this.heldSince + this.strayTimeoutMs)
    seating.noticeStarts()
    this.freeBlockedWork(now, owner, wasActive)
    if (now >= seating.nextExpiry) this.enforceTimeouts(now, owner, heldUntil)

    // A thread that is running nothing is only slow to wake, whichever run had the thread last. A thread at a
    // breakpoint looks stuck.
    if (!this.active || this.needs.isDebugging) return undefined
    if (overstaying && (now >= heldUntil || this.overstay(holder, sampleMs) >= OVERSTAY_MS)) {
      return {
        code: 'CRASHED',
        how: 'a handler kept running after its timeout or cancellation',
        culprit: holder,
        certain: true,
      }
    }
    if (owner || now < heldUntil) return undefined
    return {
      code: 'CRASHED',
      how: `code outside any transaction blocked it for ${this.strayTimeoutMs} ms`,
      culprit: holder,
    }
  }

  /** Tells the scheduler of a CPU that resumed work is using, and takes back what waits behind a slow handler. */
  private freeBlockedWork(now: number, owner: TakenSeat | undefined, wasActive: boolean): void {
    const { seating } = this
    const { scheduler } = this.needs
    if (!seating.batch) {
      if (!this.active || !wasActive) return
      scheduler.occupied(seating.copy, owner?.transaction.task)
      seating.dispatch([])
      return
    }
    const waiting = seating.firstUnclaimed
    // A copy that is doing nothing is only slow to wake, and any other copy would be as slow.
    const isBlocked = this.active || seating.link.claimed() > 0
    const patienceMs = waiting?.keyword.scheduled.isSerial ? RECALL_SERIAL_AFTER_MS : RECALL_AFTER_MS
    if (!waiting || !isBlocked || now - seating.dispatchedAt < patienceMs * 2 ** recallsOf(waiting)) return
    // With no other copy to go to and nobody to make way for, the work would only queue for the same copy again.
    if (seating.copy.processor.copyLimit === 1 && !scheduler.isOutranked(seating.copy)) return
    seating.recall()
    scheduler.occupied(seating.copy, owner?.transaction.task)
  }

  private enforceTimeouts(now: number, owner: TakenSeat | undefined, heldUntil: number): void {
    const { seating } = this
    seating.nextExpiry = Infinity
    for (const seat of seating.runs.values()) {
      if (!seat.isTaken) continue
      const { expiresAt = Infinity, transaction } = seat
      const { timeoutMs } = transaction
      // A run that was robbed of its time by a likely runaway waits for the verdict on the runaway, and is then run again.
      const robbed =
        seat !== owner && now - this.heldSince >= timeoutMs / 2 && heldUntil <= expiresAt + timeoutMs + OVERSTAY_MS
      const cpuMs = seat === owner ? now - this.heldSince : undefined
      if (now >= expiresAt && !robbed) this.needs.terminator.abort(transaction, transaction.timedOut(timeoutMs), cpuMs)
      else seating.nextExpiry = Math.min(seating.nextExpiry, expiresAt)
    }
  }

  private overstay(run: number, ms: number): number {
    if (this.overstayMs.size >= MAX_OVERSTAYERS) this.overstayMs.clear()
    const total = (this.overstayMs.get(run) ?? 0) + ms
    this.overstayMs.set(run, total)
    return total
  }
}
