// The counts and histograms that are kept for each keyword.
import { Histogram } from '@tpos/kernel'
import type { Tally } from './tally.js'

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

type Stage = 'coreWait' | 'cpuWait' | 'run' | 'commit'

/** The times of a stage since the start. Each also goes to the history, if one is kept. */
class StageTimes extends Histogram {
  constructor(
    private readonly meter: Pick<Meter, 'tally'>,
    private readonly stage: Stage,
  ) {
    super()
  }

  override add(ms: number): void {
    super.add(ms)
    this.meter.tally()?.[this.stage].add(ms)
  }
}

/** What is counted and timed for one keyword. */
export class Meter {
  committed = 0
  aborted = 0
  readonly coreWait: Histogram = new StageTimes(this, 'coreWait')
  readonly cpuWait: Histogram = new StageTimes(this, 'cpuWait')
  readonly run: Histogram = new StageTimes(this, 'run')
  readonly commit: Histogram = new StageTimes(this, 'commit')
  /** Set by the history, if one is kept. */
  beginTally: (() => Tally) | undefined
  private current: Tally | undefined

  /** `starvation` belongs to the keyword's processor, and runs while that processor's waiters lack more than a CPU. */
  constructor(readonly starvation: Stopwatch) {}

  ended(isCommitted: boolean, latencyMs: number): void {
    if (isCommitted) this.committed++
    else this.aborted++
    const tally = this.tally()
    if (!tally) return
    if (isCommitted) tally.committed++
    else tally.aborted++
    tally.latency.add(latencyMs)
  }

  /** The keyword's part in the history's open step. It is made at first use, so an idle keyword costs nothing. */
  tally(): Tally | undefined {
    if (this.beginTally) this.current ??= this.beginTally()
    return this.current
  }

  endTally(): void {
    this.current = undefined
  }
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
