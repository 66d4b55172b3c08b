import { type Counts, Histogram } from '@tpos/kernel'
import type { Plan } from './plan.js'
import type { History } from './timeline.js'

/** In milliseconds. `mean` and `max` are exact, and the percentiles are within half a percent. */
export interface Spread {
  mean: number
  p50: number
  p90: number
  p95: number
  p99: number
  max: number
}

export interface KeywordResult {
  completed: number
  /** Refused or displaced for want of room; in a live run, also those that failed. */
  failed: number
  /** Completed after their deadline. */
  late: number
  /** From arrival to the start of the handler. */
  wait: Spread
  /** From arrival to the end. */
  latency: Spread
}

export interface Result extends KeywordResult {
  policy: string
  /** From the start to the last end. */
  durationMs: number
  /** Completed in a second. */
  throughput: number
  /** The share of core that copies held over that time, from 0 to 1. These five are `null` for a server at a URL. */
  utilization: number | null
  /** The mean number of CPUs at work. In a live run it is the whole process's, the sender included. */
  cpusBusy: number | null
  bypasses: number | null
  swaps: number | null
  loads: number | null
  keywords: Record<string, KeywordResult>
  /** In a live run: failures by their code. */
  errors?: Record<string, number>
  /** The first message that came with each of those codes. */
  messages?: Record<string, string>
  /** With `timeline`. */
  history?: History
}

function spreadOf(times: Histogram): Spread {
  const { mean, max } = times
  const at = (share: number): number => times.quantile(share)
  return { mean, p50: at(0.5), p90: at(0.9), p95: at(0.95), p99: at(0.99), max }
}

class Outcomes {
  readonly wait = new Histogram()
  readonly latency = new Histogram()
  failed = 0
  late = 0

  get result(): KeywordResult {
    const { wait, latency, failed, late } = this
    return { completed: wait.count, failed, late, wait: spreadOf(wait), latency: spreadOf(latency) }
  }
}

/** What became of a run's jobs. */
export class Tally {
  private readonly byKeyword: Outcomes[]

  constructor(private readonly plan: Plan) {
    this.byKeyword = plan.keywords.map(() => new Outcomes())
  }

  completed(
    { keyword, deadlineMs = Infinity }: { keyword: number; deadlineMs?: number | undefined },
    waitMs: number,
    latencyMs: number,
  ): void {
    const outcomes = this.byKeyword[keyword] as Outcomes
    outcomes.wait.add(waitMs)
    outcomes.latency.add(latencyMs)
    if (latencyMs > deadlineMs) outcomes.late++
  }

  failed(keyword: number): void {
    ;(this.byKeyword[keyword] as Outcomes).failed++
  }

  /** `coreMs` is core in use, summed over time, and `cpuMs` the same for CPUs. */
  result(
    policy: string,
    durationMs: number,
    machine: { counts: Counts; coreMs: number; cpuMs?: number } | undefined,
  ): Result {
    const all = new Outcomes()
    const keywords: [string, KeywordResult][] = []
    for (const [i, outcomes] of this.byKeyword.entries()) {
      if (outcomes.wait.count + outcomes.failed === 0) continue
      all.wait.include(outcomes.wait)
      all.latency.include(outcomes.latency)
      all.failed += outcomes.failed
      all.late += outcomes.late
      keywords.push([this.plan.keywords[i]?.name as string, outcomes.result])
    }
    const { bypasses = null, swaps = null, loads = null } = machine?.counts ?? {}
    const utilization = machine ? durationMs && Math.min(1, machine.coreMs / durationMs / this.plan.site.core) : null
    const throughput = durationMs && (1000 * all.wait.count) / durationMs
    return {
      policy,
      ...all.result,
      durationMs,
      throughput,
      utilization,
      cpusBusy: machine?.cpuMs === undefined ? null : durationMs && machine.cpuMs / durationMs,
      bypasses,
      swaps,
      loads,
      keywords: Object.fromEntries(keywords),
    }
  }
}
