import { type Executive, type ExecutiveOptions, readConfig, startExecutive, type TraceLine } from '@tpos/executive'
import { badConfig } from '@tpos/protocol'
import { connect } from '@tpos/tds'
import { inputsOf, type MakeInput } from './inputs.js'
import type { LoadOptions } from './load.js'
import type { Plan } from './plan.js'
import { liveNames, scaleOf, syntheticInput, writeSynthetic } from './synthetic.js'
import type { Job } from './workload.js'

const RECONNECT_MS = 3000
/** A follow-up that is due later than this is not waited for. */
const DUE_SOON_MS = 1000

type TargetOptions = Omit<LoadOptions, 'input'> & { readonly input: MakeInput | undefined }

/** An executive under load. `send` gives how long the job waited there, or how long it ran, if that is known. */
export interface Target {
  readonly engine?: Executive
  /** Its processors are the user's, whose handlers start their own follow-ups and members. */
  readonly isReal: boolean
  /** Hears of each transaction that a handler has started, with the place of its keyword. */
  onFollowUp?: (keyword: number, line: TraceLine) => void
  /** How many follow-ups are under way, and how many more are in the store and due soon. */
  outstanding(): { running: number; due: number }
  inputOf(job: Job): unknown
  send(job: Job, input: unknown): Promise<{ waitMs?: number | undefined; ranMs?: number | undefined }>
  close(): Promise<void>
}

export async function local(plan: Plan, given: TargetOptions): Promise<Target> {
  const { processors: own, bypass, concurrency, maxCopies, input, seed } = given
  const { store = own || plan.workload.usesStore ? ':memory:' : false } = given
  const made = own ? undefined : writeSynthetic(plan)
  const { core, cpus, maxTasks } = plan.site
  if (own && typeof bypass === 'object')
    throw badConfig('for your own processors, give counts by keyword where you list them.')
  const overrides = Object.fromEntries(
    Object.entries({ bypass, concurrency, maxCopies }).filter(([, value]) => value !== undefined),
  )
  const processors =
    made?.processors ??
    (own ?? []).map((entry) => ({ ...(Object(entry).module ? (entry as object) : { module: entry }), ...overrides }))
  const options = {
    processors,
    store,
    policy: plan.policy,
    core: core * scaleOf(plan),
    cpus,
    maxTasks: Math.min(maxTasks, 1e6),
  }
  const engine = await startExecutive(readConfig(options as ExecutiveOptions)).catch((error) => {
    made?.remove()
    throw error
  })
  const names = liveNames(plan)
  const waits = new Map<number, number | undefined>()
  const places = new Map(names.map((name, i) => [name.toUpperCase(), i]))
  const journal = engine.observer.keepJournal({
    line(line): void {
      const place = places.get(line.keyword.toUpperCase())
      if (waits.has(line.id as number)) waits.set(line.id as number, line.wait)
      else if (line.parent !== undefined && place !== undefined) target.onFollowUp?.(place, line)
    },
    unrun(): void {},
  })
  const target: Target = {
    engine,
    isReal: !made,
    outstanding: () => ({ running: engine.scheduler.tasks - waits.size, due: journal.dueWithin(DUE_SOON_MS) }),
    inputOf: made ? (job) => syntheticInput(job, plan, names) : inputsOf(plan, input, seed),
    async send(job, input) {
      const { priority, user, group } = job
      // The load is the program's own, so it needs no role. A user only takes turns.
      const ended = engine.admission.admit(engine.admission.route(names[job.keyword] as string), input, {
        priority,
        user,
        group,
        softDeadline: job.deadlineMs,
        estimateMs: job.estimateMs,
      })
      const id = engine.scheduler.counts.received
      waits.set(id, undefined)
      try {
        await ended
        return { waitMs: waits.get(id) ?? 0 }
      } finally {
        waits.delete(id)
      }
    },
    close: () => engine.close({ grace: 0 }).finally(() => made?.remove()),
  }
  return target
}

export async function remote(
  plan: Plan,
  url: string | URL,
  { logon, synthetic, input, seed }: TargetOptions,
): Promise<Target> {
  const terminal = await connect(url, { reconnect: RECONNECT_MS, ...logon })
  const names = liveNames(plan)
  return {
    isReal: !synthetic,
    outstanding: () => ({ running: 0, due: 0 }),
    inputOf: synthetic ? (job) => syntheticInput(job, plan, names) : inputsOf(plan, input, seed),
    async send(job, input) {
      const result = await terminal.call(names[job.keyword] as string, input, { priority: job.priority })
      if (synthetic && typeof Object(result).ranMs !== 'number')
        throw badConfig('the server is not `tpos serve --synthetic`. Leave out --synthetic.')
      return { ranMs: synthetic ? Object(result).ranMs : undefined }
    },
    close: () => terminal.disconnect(),
  }
}
