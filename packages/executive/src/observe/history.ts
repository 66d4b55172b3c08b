// The last hour of an executive, in steps of five seconds, for the master.

import type { Time } from '@tpos/link'
import { hostMemory } from '../host/machine-limits.js'
import type { PerRoute, Route } from '../transaction/route.js'
import type { Meter } from './meter.js'
import { type Activity, activityAt, ROW_LENGTH, Tally } from './tally.js'

const STEP_MS = 5000
const KEPT_MS = 3_600_000
/** Percentiles cannot be added up, so the steps of this last stretch also keep their histograms. */
const RECENT_MS = 60_000
/** In one step. A full hour of this many is about 10 MB, and a busy last minute about 20 MB more. */
const MAX_KEYWORDS = 128
/** Keywords whose history was asked for, which go before the busiest. */
const MAX_FOLLOWED = 16

/** The last minute of more keywords than this is slow to add up, so that is done once in a step. */
const FEW_KEYWORDS = 16

/** One step of the history. */
export interface HistoryPoint {
  /** The step's end, in milliseconds since 1970. */
  at: number
  /** 5 s, or more if the host was blocked. */
  durationMs: number
  /** Absent if the step had too many keywords to keep the one that was asked for. */
  activity: Activity | undefined
  /** This and the next two are of the whole executive, whatever keyword was asked for. */
  refused: number
  residentBytes: number
  coreBytes: number
}

/** The last minute, up to now. */
export interface Recent extends Activity {
  /** About a minute, or the time since the start. */
  durationMs: number
  refused: number
  /** Those that had work. */
  keywords: Record<string, Activity>
  /** Aborted transactions by code, for the codes of the last hour. */
  errors: Record<string, { minute: number; hour: number }>
  /** What the process has in memory now, threads included, and what the machine or container has in all. */
  memory: { residentBytes: number; limitBytes: number }
}

export interface HistoryNeeds {
  readonly time: Pick<Time, 'now' | 'date'>
  readonly scheduler: { readonly core: { readonly used: number } }
  readonly observer: { readonly meters: Pick<PerRoute<Meter>, 'of'>; readonly refused: number }
  readonly terminator: { readonly abortedBy: Readonly<Record<string, number>> }
  residentBytes(): number
}

interface Step extends Omit<HistoryPoint, 'activity'> {
  /** On the clock that never goes back. */
  readonly endedAt: number
  readonly errors: readonly [code: string, count: number][]
  /** The row of all keywords, and then a row for each of `names`. */
  readonly rows: Float32Array
  readonly names: readonly string[]
  readonly hasAllKeywords: boolean
  /** In the order of the rows, while the step is recent. */
  tallies: readonly Tally[] | undefined
}

/** Has no timer of its own: the executive's tick drives it, so it neither wakes the process nor keeps it alive. */
export class History {
  private readonly steps: Step[] = []
  /** By keyword, for the step that has not ended. */
  private readonly open = new Map<string, Tally>()
  private readonly tallying: Meter[] = []
  private readonly followed = new Set<string>()
  private manyKeywords: Recent['keywords'] | undefined
  private openedAt: number
  private refusedBefore = 0
  private errorsBefore = new Map<string, number>()

  constructor(private readonly needs: HistoryNeeds) {
    this.openedAt = needs.time.now()
  }

  /** Connects the meters of keywords that are new. */
  listed(routes: readonly Route[]): void {
    for (const route of routes) this.connect(route)
  }

  tick(): void {
    const now = this.needs.time.now()
    if (now - this.openedAt < STEP_MS) return
    const { steps } = this
    const { time, observer, terminator, scheduler } = this.needs
    const kept = this.keptKeywords()
    const tallies = [this.openTotal(), ...kept.map(([, tally]) => tally)]
    const rows = new Float32Array(tallies.length * ROW_LENGTH)
    for (const [i, tally] of tallies.entries()) tally.writeRow(rows, i * ROW_LENGTH)
    steps.push({
      // Readers page by `at`, so it must rise even if the date is set back.
      at: Math.max(time.date(), (steps.at(-1)?.at ?? 0) + 1),
      endedAt: now,
      durationMs: Math.round(now - this.openedAt),
      refused: observer.refused - this.refusedBefore,
      residentBytes: this.needs.residentBytes(),
      coreBytes: scheduler.core.used,
      errors: this.openErrors(),
      rows,
      names: kept.map(([name]) => name),
      hasAllKeywords: kept.length === this.open.size,
      tallies,
    })
    while (now - (steps[0] as Step).endedAt >= KEPT_MS) steps.shift()
    for (const step of steps) if (now - step.endedAt >= RECENT_MS) step.tallies = undefined
    for (const meter of this.tallying.splice(0)) meter.endTally()
    this.open.clear()
    this.manyKeywords = undefined
    this.openedAt = now
    this.refusedBefore = observer.refused
    this.errorsBefore = new Map(Object.entries(terminator.abortedBy))
  }

  /** The steps that ended after a time, oldest first. A keyword that is asked for is kept in the steps to come. */
  points(keyword: string | undefined, after: number): HistoryPoint[] {
    if (keyword !== undefined) this.follow(keyword)
    const idle = new Tally().activity()
    return this.steps
      .filter(({ at }) => at > after)
      .map(({ at, durationMs, refused, residentBytes, coreBytes, rows, names, hasAllKeywords }) => {
        const row = keyword === undefined ? 0 : names.indexOf(keyword) + 1
        const isKept = keyword === undefined || row > 0
        const activity = isKept ? activityAt(rows, row * ROW_LENGTH) : hasAllKeywords ? { ...idle } : undefined
        return { at, durationMs, activity, refused, residentBytes, coreBytes }
      })
  }

  recent(): Recent {
    const now = this.needs.time.now()
    const total = this.openTotal()
    const keywords = new Map<string, Tally>()
    const errors = new Map<string, { minute: number; hour: number }>()
    const addKeyword = (name: string, tally: Tally): void => {
      if (this.manyKeywords) return
      if (!keywords.has(name)) keywords.set(name, new Tally())
      keywords.get(name)?.include(tally)
    }
    const addErrors = (counts: Step['errors'], isRecent: boolean): void => {
      for (const [code, count] of counts) {
        const { minute = 0, hour = 0 } = errors.get(code) ?? {}
        errors.set(code, { minute: isRecent ? minute + count : minute, hour: hour + count })
      }
    }
    let durationMs = now - this.openedAt
    let refused = this.needs.observer.refused - this.refusedBefore
    for (const [name, tally] of this.keptKeywords()) addKeyword(name, tally)
    addErrors(this.openErrors(), true)
    for (const step of this.steps) {
      const tallies = now - step.endedAt < RECENT_MS ? step.tallies : undefined
      addErrors(step.errors, tallies !== undefined)
      if (!tallies) continue
      durationMs += step.durationMs
      refused += step.refused
      total.include(tallies[0] as Tally)
      for (const [i, name] of step.names.entries()) addKeyword(name, tallies[i + 1] as Tally)
    }
    const figures = Object.fromEntries(Array.from(keywords, ([name, tally]) => [name, tally.activity()]))
    if (keywords.size > FEW_KEYWORDS) this.manyKeywords = figures
    return {
      ...total.activity(),
      durationMs: Math.ceil(durationMs),
      refused,
      keywords: this.manyKeywords ?? figures,
      errors: Object.fromEntries(errors),
      memory: { residentBytes: this.needs.residentBytes(), limitBytes: hostMemory() },
    }
  }

  private connect(route: Route): void {
    const { fullName } = route
    const meter = this.needs.observer.meters.of(route)
    meter.beginTally ??= (): Tally => {
      this.tallying.push(meter)
      const tally = this.open.get(fullName) ?? new Tally()
      this.open.set(fullName, tally)
      return tally
    }
  }

  private follow(keyword: string): void {
    const { followed } = this
    followed.delete(keyword)
    followed.add(keyword)
    if (followed.size > MAX_FOLLOWED) followed.delete(followed.values().next().value as string)
  }

  /** Of too many: those that are followed, then those with the most failures, then the busiest. */
  private keptKeywords(): [string, Tally][] {
    const all = [...this.open]
    if (all.length <= MAX_KEYWORDS) return all
    const rank = (name: string): number => Number(this.followed.has(name))
    return all
      .sort(([a, x], [b, y]) => rank(b) - rank(a) || y.aborted - x.aborted || y.committed - x.committed)
      .slice(0, MAX_KEYWORDS)
  }

  private openTotal(): Tally {
    const total = new Tally()
    for (const tally of this.open.values()) total.include(tally)
    return total
  }

  private openErrors(): [string, number][] {
    return Object.entries(this.needs.terminator.abortedBy)
      .map(([code, count]): [string, number] => [code, count - (this.errorsBefore.get(code) ?? 0)])
      .filter(([, count]) => count > 0)
  }
}
