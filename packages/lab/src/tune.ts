import { type Policy, type PolicyName, resolvePolicy } from '@tpos/kernel'
import { badConfig, checks, type Size, show } from '@tpos/protocol'
import { asRecorded, unseenBy } from './fidelity.js'
import { readGoal, subjectOf } from './goals.js'
import { Plan } from './plan.js'
import { policiesOf, type SimulateOptions } from './simulate.js'
import type { Result } from './tally.js'
import { runHere, type Study, type Trial } from './trials.js'
import type { Workload } from './workload.js'

export interface TuneOptions extends Omit<SimulateOptions, 'bypass' | 'timeline'> {
  /** Such as `'p99 of TRANSFER under 20 ms'`. Every one must be met. */
  goals: readonly string[]
  /** The most core to consider. Default: `core` if that is given, and otherwise four times the workload's. */
  maxCore?: Size | undefined
  onProgress?(runs: number): void
}

export interface Tuning {
  /** If false, the rest is what came closest. It is never true while anything is `unseen`. */
  isMet: boolean
  policy: string
  core: number
  /** The counts that differ from the workload's own. */
  bypass: Record<string, number>
  /** The worst figure for each goal, over the seeds that were tried. For a trace, also what was recorded. */
  goals: { goal: string; limitMs: number; reachedMs: number; recordedMs?: number | undefined }[]
  result: Result
  runs: number
  /** What was assumed, and what to beware of. */
  notes: string[]
  /** What happened in the workload that the simulator cannot reproduce, and that may break a goal. */
  unseen: string[]
}

const POLICIES: PolicyName[] = ['fair', 'tpos', 'ageing', 'sjf', 'edf', 'easy', 'strict']
/** For the keywords that goals name, and for all others. `undefined` leaves the workload's own. */
// biome-ignore format: a table
const COUNTS = [[undefined, undefined], [0, undefined], [0, 64], [2, 64], [8, 8], [64, 64], [0, 0], [0, Infinity], [Infinity, Infinity]]
const SEEDS = 3
const RUNG = 1.15

/** From the least core in which every processor can load, in steps that fit one more copy. */
function ladder({ processors }: Workload, most: number): number[] {
  const resident = processors.reduce((sum, { size, resident = 0 }) => sum + size * resident, 0)
  const least = resident + Math.max(...processors.map(({ size, resident }) => (resident ? 0 : size)))
  const step = Math.min(...processors.map(({ size }) => size))
  const rungs: number[] = []
  for (let core = least; core < most; core = Math.ceil((core * RUNG) / step) * step) rungs.push(core)
  if (least > most) throw badConfig('some processors do not fit in the most core that may be tried. Raise `maxCore`.')
  return [...rungs, most]
}

interface Candidate {
  readonly policy: Policy
  readonly bypass: Record<string, number>
}

/** One size of core, and the sizes that the search would try next. */
interface Round {
  readonly core: number
  readonly ifMet: number | undefined
  readonly ifMissed: number | undefined
}

/** The settings to try at each size of core, the preferred first. */
function candidatesFor({ processors }: Workload, policies: Policy[], isNamed: (name: string) => boolean): Candidate[] {
  const keywords = processors.flatMap((processor) => processor.keywords)
  const tried = new Set<string>()
  return COUNTS.flatMap(([named, others]) => {
    const changes = keywords
      .map(({ name, bypass = 8 }) => [name, (isNamed(name) ? named : others) ?? bypass, bypass] as const)
      .filter(([, count, own]) => count !== own)
    if (tried.has(`${changes}`)) return []
    tried.add(`${changes}`)
    const bypass = Object.fromEntries(changes.map(([name, count]) => [name, count]))
    // A policy that sets counts itself would only repeat its first run.
    return policies.filter((policy) => !policy.bypass || tried.size === 1).map((policy) => ({ policy, bypass }))
  })
}

function shortfall({ goals, result }: Tuning): number {
  return Math.max(...goals.map(({ reachedMs, limitMs }) => reachedMs / limitMs)) * (result.failed > 0 ? 1e9 : 1)
}

export function* search(workload: Workload, options: TuneOptions): Study<Tuning> {
  const { goals: texts, maxCore, onProgress, ...shared } = options
  if (!Array.isArray(texts) || texts.length === 0) throw badConfig('tune needs at least one of `goals`.')
  const { site } = new Plan(workload, { ...shared, policy: undefined })
  const goals = texts.map((text) => readGoal(text, workload))
  const most = maxCore === undefined ? site.core * (options.core === undefined ? 4 : 1) : checks.size.read(maxCore)
  if (most === undefined) throw badConfig(`\`maxCore\` must be ${checks.size.expected}, not ${show(maxCore)}.`)
  const policies = policiesOf(options).flatMap((policy) => policy ?? POLICIES.map(resolvePolicy))
  const candidates = candidatesFor(workload, policies, (name) => goals.some(({ keyword = name }) => keyword === name))
  // Random jobs may be kind by chance.
  const seeds = Array.from({ length: workload.isRandom ? SEEDS : 1 }, (_, i) => (options.seed ?? 1) + i)
  const rungs = ladder(workload, most)
  const mostRounds = 1 + Math.ceil(Math.log2(rungs.length))
  const unseen = unseenBy(workload)
  const recorded = workload.isRecorded ? asRecorded(workload) : undefined
  let rounds = 0
  let runs = 0

  const trialsOf = (core: number, candidate: Candidate): Trial[] =>
    seeds.map((seed) => ({ ...shared, core, ...candidate, seed }))
  const openingAt = (core: number | undefined): Trial[] =>
    core === undefined ? [] : trialsOf(core, candidates[0] as Candidate)

  function* attempt({ core, ifMet, ifMissed }: Round, at: number): Study<Tuning> {
    const { policy, bypass } = candidates[at] as Candidate
    const trials = trialsOf(core, { policy, bypass })
    const others = candidates.slice(at + 1).map((other) => trialsOf(core, other)[0] as Trial)
    const afterMiss = [...others, ...openingAt(ifMissed)]
    const share = (rounds + at / candidates.length) / mostRounds
    let tuning: Tuning | undefined
    for (const [i, trial] of trials.entries()) {
      // The first candidate often passes. The others mostly fail with their first seed, or else pass with all.
      const rest = i === 0 && at > 0 ? [] : trials.slice(i + 1)
      const { result, summary } = yield { trial, ahead: [...rest, ...(i === 0 ? afterMiss : openingAt(ifMet))], share }
      runs++
      onProgress?.(runs)
      const reached = goals.map((goal, j) => {
        const subject = subjectOf(goal, result)
        if (!subject) throw badConfig(`no job of the workload has the keyword ${show(goal.keyword)}.`)
        const reachedMs = Math.max(tuning?.goals[j]?.reachedMs ?? 0, subject[goal.measure][goal.figure])
        const recordedMs = recorded && subjectOf(goal, recorded)?.[goal.measure][goal.figure]
        return { goal: goal.text, limitMs: goal.limitMs, reachedMs, ...(recorded && { recordedMs }) }
      })
      const isMet = result.failed === 0 && reached.every(({ reachedMs, limitMs }) => reachedMs < limitMs)
      const notes = [...summary.reasons, ...summary.notes].filter((note) => !unseen.includes(note))
      tuning = { isMet, policy: policy.name, core, bypass, goals: reached, result, runs, notes, unseen }
      if (!isMet) break
    }
    return tuning as Tuning
  }

  function* bestAt(round: Round): Study<Tuning> {
    let best: Tuning | undefined
    for (let at = 0; at < candidates.length && !best?.isMet; at++) {
      const tuning = yield* attempt(round, at)
      if (!best || tuning.isMet || shortfall(tuning) < shortfall(best)) best = tuning
    }
    rounds++
    return best as Tuning
  }

  // By halves, on the assumption that more core does no harm.
  const between = (low: number, high: number): number | undefined => (low < high ? rungs[(low + high) >> 1] : undefined)
  let best = yield* bestAt({ core: most, ifMet: between(0, rungs.length - 1), ifMissed: undefined })
  for (let low = 0, high = rungs.length - 1; best.isMet && low < high; ) {
    const middle = (low + high) >> 1
    const core = rungs[middle] as number
    const tuning = yield* bestAt({ core, ifMet: between(low, middle), ifMissed: between(middle + 1, high) })
    if (tuning.isMet) [best, high] = [tuning, middle]
    else low = middle + 1
  }
  return { ...best, isMet: best.isMet && unseen.length === 0, runs }
}

/**
 * Looks for the least core at which some policy and bypass counts meet every goal, with no job refused.
 * Among those that do, it prefers the workload's own counts, and the policies in the order given.
 */
export function tune(workload: Workload, options: TuneOptions): Tuning {
  const { answer, notes } = runHere(workload, options?.policy, (policy) => search(workload, { ...options, policy }))
  answer.notes.push(...notes)
  return answer
}
