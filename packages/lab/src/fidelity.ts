// How far a simulation of a workload can be trusted.

import { Plan } from './plan.js'
import { Simulation } from './simulation.js'
import { type KeywordResult, type Result, Tally } from './tally.js'
import { time } from './time-text.js'
import type { Job, Workload } from './workload.js'

/** A figure is not reproduced if it is off both by this factor and by this much. */
const TOLERANCE = { factor: 1.5, ms: 10 }
/** With fewer jobs than this beyond it, a percentile is mostly chance. */
const LEAST_BEYOND = 1
const FIGURES = [
  ['p50', 0.5],
  ['p99', 0.01],
] as const
const MAX_NAMED = 3

interface Mismatch {
  readonly text: string
  readonly isTooHopeful: boolean
}

/** For a trace: what happened when it was recorded, and a warning if the recorded settings simulate to something else. */
export function compareWithRecording(workload: Workload): { recorded: Result; warnings: string[] } | undefined {
  if (!workload.isRecorded) return undefined
  const recorded = asRecorded(workload)
  return { recorded, warnings: warningOf(mismatches(workload, recorded)) }
}

/** The reasons that a goal met in simulation might be missed in fact. */
export function unseenBy(workload: Workload): string[] {
  const hopeful = workload.isRecorded ? mismatches(workload, asRecorded(workload)) : []
  return [...(workload.unseen ?? []), ...warningOf(hopeful.filter(({ isTooHopeful }) => isTooHopeful))]
}

export function asRecorded(workload: Workload): Result {
  const plan = new Plan(workload, {})
  const tally = new Tally(plan)
  let lastEnd = 0
  function add(job: Job, arrivedAt: number): void {
    const { waitMs = 0, latencyMs = 0 } = job.recorded ?? {}
    tally.completed(job, waitMs, latencyMs)
    lastEnd = Math.max(lastEnd, arrivedAt + latencyMs)
    for (const followUp of plan.followUpsOf(job)) add(followUp, arrivedAt + latencyMs + followUp.at)
  }
  for (let job = plan.next(); job; job = plan.next()) add(job, job.at)
  return tally.result('as recorded', lastEnd, undefined)
}

function mismatches(workload: Workload, recorded: Result): Mismatch[] {
  const simulated = new Simulation(new Plan(workload, {})).run()
  const ofKeywords = Object.entries(recorded.keywords).flatMap(([name, real]) =>
    compare(` of ${name}`, real, simulated.keywords[name] as KeywordResult),
  )
  return [...(Object.keys(recorded.keywords).length > 1 ? compare('', recorded, simulated) : []), ...ofKeywords]
}

function compare(whose: string, real: KeywordResult, model: KeywordResult): Mismatch[] {
  return FIGURES.flatMap(([figure, beyond]) => {
    const [was, is] = [real.latency[figure], model.latency[figure]]
    const [less, more] = [Math.min(was, is), Math.max(was, is)]
    const isClose = more <= less * TOLERANCE.factor || more - less <= TOLERANCE.ms
    if (isClose || real.completed * beyond < LEAST_BEYOND) return []
    return { text: `${figure} latency${whose} was ${time(was)}, and simulates to ${time(is)}`, isTooHopeful: is < was }
  })
}

function warningOf(found: readonly Mismatch[]): string[] {
  if (found.length === 0) return []
  const named = found.slice(0, MAX_NAMED).map(({ text }) => text)
  return [
    `The recorded settings do not reproduce the trace: ${named.join('; ')}. Something that the simulator lacks was at work, such as a busy host or machine, so check its results with \`tpos load\`.`,
  ]
}
