import type { Copy } from '@tpos/kernel'
import type { LinkMaker } from '@tpos/link'
import { show, TposError } from '@tpos/protocol'
import type { Pace } from '../host/clock.js'
import type { Loop } from '../host/loop.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Fault } from './fault.js'
import { LiveCopy, type LiveCopyNeeds } from './live-copy.js'
import { MemoryWatch } from './memory-watch.js'
import { Seating, type SeatingNeeds } from './seating.js'
import { Watchdog, type WatchdogNeeds } from './watchdog.js'

export type CopiesNeeds = LiveCopyNeeds &
  SeatingNeeds &
  WatchdogNeeds & {
    readonly loop: Pick<Loop, 'advanceSoon'>
    /** The process's resident memory. */
    readonly residentBytes: () => number
    readonly observer: { copyLoaded(processor: string, copy: number): void }
  }

/**
 * Keeps every thread and child process that has not ended, and knows the thread or process behind each of the
 * scheduler's copies.
 */
export class Copies {
  private readonly all = new Set<LiveCopy>()
  private readonly assigned = new Map<Copy<Transaction>, LiveCopy>()
  private readonly memory: MemoryWatch

  constructor(private readonly needs: CopiesNeeds) {
    this.memory = new MemoryWatch(needs.residentBytes)
  }

  /** The pace that the clock must keep for the copies, even with no transaction admitted. */
  get pace(): Pace {
    const all = [...this.all]
    if (all.some(({ seating }) => seating?.isCrowded)) return 'crowded'
    return all.some((live) => live.needsWatching) ? 'watching' : 'idle'
  }

  start(name: string, isolation: LiveCopy['isolation'], core: number, local: LinkMaker | undefined): LiveCopy {
    const live = new LiveCopy(this.needs, name, isolation, core, local)
    this.all.add(live)
    void live.ended.then(() => this.all.delete(live))
    this.needs.loop.advanceSoon()
    return live
  }

  /** Puts a thread or process that is set up to work as one of the scheduler's copies. */
  assign(
    copy: Copy<Transaction>,
    live: LiveCopy,
    strayTimeoutMs: number,
    onLost: (fault: Fault, seating: Seating) => void,
  ): void {
    const { needs } = this
    live.serve((link) => {
      const seating = new Seating(needs, copy, link)
      return { seating, watchdog: new Watchdog(needs, seating, strayTimeoutMs) }
    }, onLost)
    this.assigned.set(copy, live)
    needs.observer.copyLoaded(live.name, copy.id)
  }

  liveOf(copy: Copy<Transaction>): LiveCopy | undefined {
    return this.assigned.get(copy)
  }

  unassign(copy: Copy<Transaction>): void {
    this.assigned.delete(copy)
  }

  /** The transactions that copies have in hand. */
  seated(): Transaction[] {
    return [...this.all].flatMap(({ seating }) => seating?.runs.values() ?? []).map(({ transaction }) => transaction)
  }

  /** The text of a `.cpuprofile` file. */
  profile(id: number, ms: number): Promise<string> {
    for (const [copy, live] of this.assigned) if (copy.id === id) return live.profile(ms)
    throw new TposError(
      'NOT_FOUND',
      `no loaded copy (worker thread or process) has the id ${show(id)}. The console and \`inspect\` show the number of each.`,
    )
  }

  /** Makes the next `tx.yield` give up the thread, in each copy for which more urgent work waits. */
  makeWay(): void {
    for (const { seating } of this.all)
      if (seating?.batch && this.needs.scheduler.isOutranked(seating.copy)) seating.giveWay()
  }

  tick(): void {
    const { clock } = this.needs
    for (const live of this.all) live.tick(clock.read())
    this.memory.tick(clock.read(), this.all)
  }

  async close(): Promise<void> {
    await Promise.all([...this.all].map((live) => live.close()))
  }
}
