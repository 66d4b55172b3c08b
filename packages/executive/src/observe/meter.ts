// The counts and histograms that are kept for each keyword.
import { Histogram } from '@tpos/kernel'

/** How long something took, since the start. The percentiles are within half a percent. */
export interface Times {
  count: number
  meanMs: number
  p50Ms: number
  p99Ms: number
  maxMs: number
  /** How many took less than each bound. The bounds double from 1/16 ms to 65.5 s. */
  buckets: [underMs: number, count: number][]
}

const POWERS = Array.from({ length: 21 }, (_, i) => i - 4)

/** What is counted and timed for one keyword. */
export class Meter {
  committed = 0
  aborted = 0
  readonly coreWait = new Histogram()
  readonly cpuWait = new Histogram()
  readonly run = new Histogram()
  readonly commit = new Histogram()

  /** `starvation` belongs to the keyword's processor, and runs while that processor's waiters lack more than a CPU. */
  constructor(readonly starvation: Stopwatch) {}
}

export function timesOf(histogram: Histogram): Times {
  return {
    count: histogram.count,
    meanMs: histogram.mean,
    p50Ms: histogram.quantile(0.5),
    p99Ms: histogram.quantile(0.99),
    maxMs: histogram.max,
    buckets: POWERS.map((power) => [2 ** power, histogram.countUnder(power)]),
  }
}

/** Adds up the stretches in which something was so. */
export class Stopwatch {
  private totalMs = 0
  private since: number | undefined

  read(now: number): number {
    return this.since === undefined ? this.totalMs : this.totalMs + now - this.since
  }

  set(isRunning: boolean, now: number): void {
    if (isRunning === (this.since !== undefined)) return
    this.totalMs = this.read(now)
    this.since = isRunning ? now : undefined
  }
}
