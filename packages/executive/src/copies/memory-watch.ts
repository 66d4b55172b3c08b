// Finds copies whose memory runs away: when to measure each copy, and what a reading means.
import { formatSize, MiB } from '@tpos/protocol'
import { hostMemory } from '../host/machine-limits.js'
import type { Fault } from './fault.js'

/** A little under the clock's tick, so that no tick is skipped. */
const RSS_PERIOD_MS = 8
/** For growth that resident memory does not show: untouched buffers, or the host shrinking meanwhile. */
const ROUND_PERIOD_MS = 500
const MIN_GROWTH_BYTES = 8 * MiB

/** In a small container, the system would kill the host before a copy reached the usual mark. */
const MOST_OF_MEMORY = 0.75 * hostMemory()

export function runawayBytes(core: number): number {
  return Math.min(Math.max(4 * core, core + 256 * MiB), Math.max(MOST_OF_MEMORY, 1.25 * core))
}

/** Judges readings of one copy's memory. */
export class MemoryGauge {
  bytes = 0
  /** The hold on the thread during which the last readings were taken, and the first reading in that hold. */
  private holdSince = -1
  private bytesAtHold = 0

  constructor(public core: number) {}

  get headroom(): number {
    return runawayBytes(this.core) - this.bytes
  }

  /** Gives a fault if the copy has run away. `holder` has had the thread since `heldSince`. */
  read(bytes: number, holder: number, heldSince: number, holderInProgress: boolean): Fault | undefined {
    if (heldSince !== this.holdSince) this.bytesAtHold = bytes
    this.holdSince = heldSince
    this.bytes = bytes
    if (this.headroom >= 0) return undefined
    // The run that has the thread may only have come in at the end. That run is named if the growth was its own.
    const named = holderInProgress ? bytes - this.bytesAtHold >= runawayBytes(this.core) / 4 : holder !== 0
    const how = `its memory ran away to ${formatSize(bytes)}, where the processor's \`core\` allows ${formatSize(this.core)}`
    return { code: 'OUT_OF_CORE', how, culprit: named ? holder : undefined }
  }
}

interface Measurable {
  readonly gauge: MemoryGauge
  /** Whether the copy has gone too long without rest to have checked its own memory. */
  isEngaged(now: number): boolean
  measure(): void
}

/**
 * Decides when copies are measured. Measuring interrupts a copy, so the process's resident size, which is cheap to
 * read, serves as a trigger. That size is never the verdict: growth in the host's own memory must fail no transaction.
 */
export class MemoryWatch {
  private lowestRss = Infinity
  private nextReadingAt = 0
  private nextRoundAt = 0

  constructor(private readonly residentBytes: () => number) {}

  tick(now: number, copies: ReadonlySet<Measurable>): void {
    if (now < this.nextReadingAt) return
    this.nextReadingAt = now + RSS_PERIOD_MS
    const rss = this.residentBytes()
    let headroom = Infinity
    for (const copy of copies) headroom = Math.min(headroom, copy.gauge.headroom)
    this.lowestRss = Math.min(this.lowestRss, rss)
    const grown = rss - this.lowestRss >= Math.max(MIN_GROWTH_BYTES, headroom / 3)
    if (!grown && now < this.nextRoundAt) return
    if (grown) this.lowestRss = rss
    this.nextRoundAt = now + ROUND_PERIOD_MS
    for (const copy of copies) if (grown || copy.isEngaged(now)) copy.measure()
  }
}
