// `simulate` and `tune` ask for simulations one at a time, and do not care where they run. The library runs them on
// the caller's thread. The command may run them in a pool, and gets the same answers in the same order.
import { POLICY_NAMES, type Policy, type PolicyName, resolvePolicy } from '@tpos/kernel'
import { show } from '@tpos/protocol'
import { Plan, type WorkloadSummary } from './plan.js'
import type { RunOptions } from './settings.js'
import { Simulation } from './simulation.js'
import type { Result } from './tally.js'
import type { Workload } from './workload.js'

/** A function is called for each run, so the policy that it makes may keep state. */
export type PolicyChoice = Policy | PolicyName | (() => Policy)

/** One simulation. */
export interface Trial extends RunOptions {
  policy: Policy | undefined
}

export interface Outcome {
  readonly summary: WorkloadSummary
  readonly result: Result
}

export interface Request {
  readonly trial: Trial
  /** The trials that are likely to be asked for next, in order. */
  readonly ahead: readonly Trial[]
  /** How much of the whole is done, from 0 to 1. */
  readonly share: number
}

export type Study<T> = Generator<Request, T, Outcome>

export function runTrial(workload: Workload, trial: RunOptions): Outcome {
  const plan = new Plan(workload, trial)
  const result = new Simulation(plan).run()
  return { summary: plan.summary, result }
}

export function isBuiltIn(policy: Policy): boolean {
  return POLICY_NAMES.some((name) => resolvePolicy(name) === policy)
}

/** Runs a study on this thread. `notes` names the policies whose state cannot be made fresh for each run. */
export function runHere<T>(
  workload: Workload,
  choices: PolicyChoice | readonly PolicyChoice[] | undefined,
  begin: (policies: Policy[]) => Study<T>,
): { answer: T; notes: string[] } {
  const makers = new Map<Policy | undefined, () => Policy>()
  const policies = [choices ?? []].flat().map((choice) => {
    const policy = resolvePolicy(typeof choice === 'function' ? choice() : choice)
    if (typeof choice === 'function') makers.set(policy, choice)
    return policy
  })
  const study = begin(policies)
  let step = study.next()
  while (!step.done) {
    const { trial } = step.value
    step = study.next(runTrial(workload, { ...trial, policy: makers.get(trial.policy)?.() ?? trial.policy }))
  }
  const notes = [...new Set(policies)]
    .filter((policy) => !makers.has(policy) && !isBuiltIn(policy) && (policy.rank || policy.bypass || policy.mayPass))
    .map(
      ({ name }) =>
        `The policy ${show(name)} was given as an object, so any state that it keeps carries over from run to run. To start fresh each time, give a function that makes it.`,
    )
  return { answer: step.value, notes }
}
