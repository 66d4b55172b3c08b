// What happened in a few seconds, in a form that is small and can be added up.

const scratch = new Float32Array(1)
const bits = new Int32Array(scratch.buffer)
/** A bucket is a float's exponent and the first five bits of its fraction, so its middle is within 2% of any time in it. */
const DROPPED_BITS = 18
const LEAST_MS = 2 ** -7

export interface Percentiles {
  p50Ms: number
  p95Ms: number
  p99Ms: number
}

/** A histogram that has only the buckets in use. The kernel's takes a kilobyte for each power of two, which is too much to keep many of. */
class SparseHistogram {
  private count = 0
  private readonly buckets = new Map<number, number>()
  /** The calls of a batch take much the same time, so a streak in one bucket is counted before the map is touched. */
  private streakBucket = 0
  private streak = 0

  add(ms: number): void {
    scratch[0] = ms
    const bucket = ms < LEAST_MS ? 0 : (bits[0] as number) >> DROPPED_BITS
    if (bucket !== this.streakBucket) this.endStreak()
    this.streakBucket = bucket
    this.streak++
  }

  include(other: SparseHistogram): void {
    other.endStreak()
    for (const [bucket, count] of other.buckets) this.put(bucket, count)
  }

  /** Nothing if no time was added. */
  percentiles(): Percentiles | undefined {
    this.endStreak()
    if (this.count === 0) return undefined
    const ordered = Int32Array.from(this.buckets.keys()).sort()
    const quantile = (share: number): number => {
      let left = Math.ceil(share * this.count)
      const bucket = ordered.find((each) => {
        left -= this.buckets.get(each) as number
        return left <= 0
      })
      if (!bucket) return 0
      bits[0] = (bucket << DROPPED_BITS) | (1 << (DROPPED_BITS - 1))
      return scratch[0] as number
    }
    return { p50Ms: quantile(0.5), p95Ms: quantile(0.95), p99Ms: quantile(0.99) }
  }

  private endStreak(): void {
    if (this.streak > 0) this.put(this.streakBucket, this.streak)
    this.streak = 0
  }

  private put(bucket: number, count: number): void {
    this.buckets.set(bucket, (this.buckets.get(bucket) ?? 0) + count)
    this.count += count
  }
}

/** `latency` is from admission to the end. The others are the stages of `KeywordStats`. */
const SPANS = ['latency', 'coreWait', 'cpuWait', 'run', 'commit'] as const

/** What ended in a stretch of time. A time is absent if nothing was timed. */
export interface Activity {
  committed: number
  aborted: number
  /** From admission to the end, whatever the outcome. */
  latency: Percentiles | undefined
  /** The stages, as in `KeywordStats`. */
  coreWait: Percentiles | undefined
  cpuWait: Percentiles | undefined
  run: Percentiles | undefined
  commit: Percentiles | undefined
}

export class Tally {
  committed = 0
  aborted = 0
  readonly latency = new SparseHistogram()
  readonly coreWait = new SparseHistogram()
  readonly cpuWait = new SparseHistogram()
  readonly run = new SparseHistogram()
  readonly commit = new SparseHistogram()

  include(other: Tally): void {
    this.committed += other.committed
    this.aborted += other.aborted
    for (const span of SPANS) this[span].include(other[span])
  }

  /** Writes `ROW_LENGTH` numbers, which `activityAt` reads. */
  writeRow(rows: Float32Array, at: number): void {
    const times = SPANS.flatMap((span) => {
      const { p50Ms = NaN, p95Ms = NaN, p99Ms = NaN } = this[span].percentiles() ?? {}
      return [p50Ms, p95Ms, p99Ms]
    })
    rows.set([this.committed, this.aborted, ...times], at)
  }

  activity(): Activity {
    const row = new Float32Array(ROW_LENGTH)
    this.writeRow(row, 0)
    return { ...activityAt(row, 0), committed: this.committed, aborted: this.aborted }
  }
}

export const ROW_LENGTH = 2 + 3 * SPANS.length

export function activityAt(rows: Float32Array, at: number): Activity {
  const ms = (i: number): number => Number((rows[at + i] as number).toPrecision(3))
  const [latency, coreWait, cpuWait, run, commit] = SPANS.map((_, span) => {
    const i = 2 + 3 * span
    return Number.isNaN(rows[at + i]) ? undefined : { p50Ms: ms(i), p95Ms: ms(i + 1), p99Ms: ms(i + 2) }
  })
  return { committed: rows[at] as number, aborted: rows[at + 1] as number, latency, coreWait, cpuWait, run, commit }
}
