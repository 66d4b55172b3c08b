import type { Tx } from '@tpos/processor'
import type { JobRow } from './disk.js'
import type { Witness } from './handler.js'
import { groupOf, type Plan, type Plans } from './plans.js'
import type { SimulatedLimit } from './scenario.js'
import type { World } from './world.js'

/** A run of a unit's root. `from` and `to` are moments of the journal. */
interface Run {
  readonly plan: Plan
  readonly isJob: boolean
  /** A rerun after a conflict or a lost copy takes no slot of a rate. */
  readonly isRerun: boolean
  readonly startedAt: number
  readonly from: number
  to: number
}

/** The store's clock counts whole milliseconds. */
const ROUNDING_MS = 1

/** Holds the runs of handlers against the scenario's limits. */
export class LimitChecks {
  private readonly runs = new Map<number, Run>()

  constructor(
    private readonly world: World,
    private readonly plans: Plans,
  ) {}

  started(plan: Plan, tx: Tx<unknown>, from: number): void {
    const { scenario, disk, timeline } = this.world
    const limits = scenario.limits.filter(({ keywords }) => keywords.includes(plan.keyword))
    if (limits.length === 0) return
    const job = disk.job(tx.jobId)
    const isRerun = tx.attempt > 1 + (job ? job.tries + job.crashes : 0)
    this.runs.set(from, { plan, isJob: job !== undefined, isRerun, startedAt: timeline.now, from, to: Infinity })
    if (job?.status !== 'running' || job.keyword !== plan.keyword) return
    for (const limit of limits) if (limit.perGroup && limit.running === 1) this.checkOrder(plan, job, limit)
  }

  ended(from: number): void {
    const run = this.runs.get(from)
    if (run) run.to = this.world.journal.moment
  }

  audit(): void {
    for (const limit of this.world.scenario.limits) {
      const shares = new Map<string | undefined, Run[]>()
      for (const run of this.runs.values()) {
        if (!limit.keywords.includes(run.plan.keyword)) continue
        const group = limit.perGroup ? groupOf(run.plan) : undefined
        shares.set(group, [...(shares.get(group) ?? []), run])
      }
      for (const runs of shares.values()) {
        this.checkPlaces(limit, runs)
        this.checkRate(limit, runs)
      }
    }
  }

  /** A job that was submitted for later, or has been brought back by `retry`, is not promised its old place. */
  private checkOrder(plan: Plan, job: JobRow, { keywords }: SimulatedLimit): void {
    for (const { seq, endedAt, steps, keyword, priority, input } of this.world.disk.jobs()) {
      if (seq >= job.seq || endedAt !== null || steps > 0 || priority !== job.priority) continue
      const earlier = keywords.includes(keyword) ? this.plans.get(JSON.parse(input).plan) : undefined
      if (earlier && groupOf(earlier) === groupOf(plan) && !earlier.isDelayed && earlier.family.retries === 0)
        this.world.journal.fail(`${plan.id} overtook ${earlier.id} in its group`)
    }
  }

  /** Only runs that committed count, since one that has been given up goes on until its copy hears of that. */
  private checkPlaces({ name, running = Infinity }: SimulatedLimit, runs: Run[]): void {
    const { disk, journal } = this.world
    const committed = runs.filter(({ plan, from }) => disk.record<Witness>('witnesses', plan.id)?.run === from)
    for (const { from } of committed) {
      const together = committed.filter((other) => other.from <= from && from <= other.to)
      if (together.length > running) journal.fail(`these ran together beyond the limit "${name}": ${idsOf(together)}`)
    }
  }

  private checkRate({ name, rate }: SimulatedLimit, runs: Run[]): void {
    const { has } = this.world.scenario
    // A simulated handler that is slow takes its time before its first line, and so seems to start late.
    if (!rate || has.slowHandlers) return
    // Only jobs are counted through a restart.
    const starts = runs.filter(({ isJob, isRerun }) => !isRerun && (isJob || !(has.restarts || has.crashes)))
    for (const [i, { startedAt }] of starts.entries()) {
      const window = starts.slice(i).filter((other) => other.startedAt < startedAt + rate.windowMs - ROUNDING_MS)
      if (window.length > rate.count)
        this.world.journal.fail(`these started faster than the limit "${name}": ${idsOf(window)}`)
    }
  }
}

const idsOf = (runs: Run[]): string => runs.map(({ plan }) => plan.id).join(', ')
