import { type Policy, resolvePolicy } from '@tpos/kernel'
import { badConfig, show } from '@tpos/protocol'
import { compareWithRecording } from './fidelity.js'
import type { Verdict } from './goals.js'
import type { WorkloadSummary } from './plan.js'
import type { RunOptions } from './settings.js'
import type { Result } from './tally.js'
import { type Outcome, type PolicyChoice, runHere, type Study } from './trials.js'
import type { Workload } from './workload.js'

/** One workload under one or more policies. */
export interface Report {
  kind?: 'simulated' | 'live'
  workload: WorkloadSummary
  results: Result[]
  /** For a trace: what really happened. */
  recorded?: Result
  /** From `tpos load --goal`. */
  goals?: Verdict[]
}

export interface SimulateOptions extends Omit<RunOptions, 'policy'> {
  /** Each gets the very same jobs. A function is called for each run, so the policy that it makes may keep state. */
  policy?: PolicyChoice | readonly PolicyChoice[] | undefined
}

/** With none given, it has one `undefined`, which stands for the workload's own. */
export function policiesOf({ policy }: SimulateOptions): (Policy | undefined)[] {
  const policies = [policy ?? []].flat().map((each) => resolvePolicy(typeof each === 'function' ? each() : each))
  const names = [...new Set(policies)].map(({ name }) => name)
  const twin = names.find((name, i) => names.indexOf(name) < i)
  if (twin !== undefined) throw badConfig(`two policies are named ${show(twin)}. Give each a \`name\` of its own.`)
  return policies.length > 0 ? policies : [undefined]
}

export function* comparison(workload: Workload, options: SimulateOptions): Study<Report> {
  const trials = policiesOf(options).map((policy) => ({ ...options, policy }))
  const outcomes: Outcome[] = []
  for (const [i, trial] of trials.entries())
    outcomes.push(yield { trial, ahead: trials.slice(i + 1), share: i / trials.length })
  const { summary } = outcomes[0] as Outcome
  const { recorded, warnings = [] } = compareWithRecording(workload) ?? {}
  summary.notes.push(...warnings)
  const results = outcomes.map(({ result }) => result)
  return { kind: 'simulated', workload: summary, results, ...(recorded && { recorded }) }
}

/**
 * Runs a workload through the production scheduler, on a virtual clock. The same seed gives the same report.
 *
 * @example
 * const { results } = simulate(await readWorkload('monday.csv'), { policy: ['fair', 'sjf'], core: '1GiB' })
 */
export function simulate(workload: Workload, options: SimulateOptions = {}): Report {
  const { answer, notes } = runHere(workload, options.policy, (policy) => comparison(workload, { ...options, policy }))
  answer.workload.notes.push(...notes)
  return answer
}
