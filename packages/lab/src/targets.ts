import { type Executive, type ExecutiveOptions, readConfig, startExecutive } from '@tpos/executive'
import { badConfig } from '@tpos/protocol'
import { connect } from '@tpos/tds'
import type { LoadOptions } from './load.js'
import type { Plan } from './plan.js'
import { liveNames, scaleOf, syntheticInput, writeSynthetic } from './synthetic.js'
import type { Job } from './workload.js'

const RECONNECT_MS = 3000

/** An executive under load. `send` gives how long the job waited there, or how long it ran, if that is known. */
export interface Target {
  readonly engine?: Executive
  send(job: Job): Promise<{ waitMs?: number | undefined; ranMs?: number | undefined }>
  close(): Promise<void>
}

export async function local(
  plan: Plan,
  { processors: own, store = own ? ':memory:' : false, bypass, concurrency, maxCopies }: LoadOptions,
): Promise<Target> {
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
  engine.observer.onRan = ({ id, waitedMs }) => waits.has(id) && waits.set(id, waits.get(id) ?? waitedMs)
  return {
    engine,
    async send(job) {
      const { priority, user } = job
      const input = made ? syntheticInput(job, plan) : plan.keywords[job.keyword]?.input
      // The load is the program's own, so it needs no role. A user only takes turns.
      const ended = engine.admission.admit(engine.admission.route(names[job.keyword] as string), input, {
        priority,
        user,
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
}

export async function remote(plan: Plan, url: string | URL, { logon, synthetic }: LoadOptions): Promise<Target> {
  const terminal = await connect(url, { reconnect: RECONNECT_MS, ...logon })
  const names = liveNames(plan)
  return {
    async send(job) {
      const input = synthetic ? syntheticInput(job, plan) : plan.keywords[job.keyword]?.input
      const result = await terminal.call(names[job.keyword] as string, input, { priority: job.priority })
      if (synthetic && typeof Object(result).ranMs !== 'number')
        throw badConfig('the server is not `tpos serve --synthetic`. Leave out --synthetic.')
      return { ranMs: synthetic ? Object(result).ranMs : undefined }
    },
    close: () => terminal.disconnect(),
  }
}
