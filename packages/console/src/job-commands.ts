import { inspect } from 'node:util'
import type { Executive, JobStatus } from '@tpos/executive'
import { maskCredentials, maskText } from '@tpos/protocol'
import { readTerms } from '@tpos/queue'
import { formatCount } from './figures.js'
import { formatStanding } from './job-figures.js'
import type { JobDetails, JobSummary } from './job-views.js'
import type { JobMaster } from './master.js'
import { summarise } from './tracer.js'

const MAX_TEXT = 20_000
const MAX_LISTED_PROGRESS = 200

/** A value for a person to read. Masking comes before the cut, which could leave half a credential unrecognised. */
function textOf(value: unknown, max = MAX_TEXT, breakLength = 100): string | undefined {
  if (value === undefined) return undefined
  const options = { depth: 20, maxArrayLength: 1000, maxStringLength: max, breakLength }
  const whole = inspect(maskCredentials(value), breakLength === Infinity ? { ...options, compact: true } : options)
  const text = maskText(whole.slice(0, max + MAX_TEXT))
  if (whole.length <= max && text.length <= max) return text
  const mark = `… (cut at ${formatCount(max)} characters)`
  return text.slice(0, max - mark.length) + mark
}

/** A cancelled job's error only repeats its status. */
const errorOf = ({ status, error }: JobStatus): Error | undefined => (status === 'cancelled' ? undefined : error)

function summaryOf(job: JobStatus): JobSummary {
  const { id, keyword, status, priority, user, group, attempts } = job
  const error = errorOf(job)
  return {
    ...{ id, keyword, status, priority, user, group, attempts },
    submittedAt: job.submittedAt.getTime(),
    dueAt: job.dueAt?.getTime(),
    endedAt: job.endedAt?.getTime(),
    progress: textOf(job.progress, MAX_LISTED_PROGRESS, Infinity),
    error: error && summarise(error),
  }
}

function whyOf(engine: Executive, job: JobSummary, why: string | undefined): string | undefined {
  if (job.endedAt !== undefined) return undefined
  const { coreQueue, dispatcherQueue, suspended } = engine.inspect({ id: job.id, limit: 1 })
  const [inMemory] = [coreQueue, dispatcherQueue, suspended].flatMap(({ items }) => items)
  if (inMemory?.why) return inMemory.why.text
  if (job.status === 'running') return why
  return formatStanding({ ...job, why }, engine.stats().keywords[job.keyword]?.paused)
}

function detailsOf(engine: Executive, job: JobStatus): JobDetails {
  const summary = summaryOf(job)
  return {
    ...summary,
    key: job.key,
    committedSteps: job.committedSteps,
    input: textOf(job.input),
    state: textOf(job.state),
    result: textOf(job.result),
    progress: textOf(job.progress),
    why: whyOf(engine, summary, job.why),
    error: summary.error && { ...summary.error, stack: textOf(job.error) ?? '' },
  }
}

/** The master's commands for stored jobs and schedules. The executive's verbs check the arguments. */
export function jobCommands(engine: Executive): JobMaster {
  const { jobVerbs, scheduleVerbs } = engine
  return {
    backlog: () => jobVerbs.backlog(),
    jobs: async (options) => (await jobVerbs.jobs(options)).map(summaryOf),
    failed: async (options) =>
      (await jobVerbs.failed(options)).map(({ id, keyword, user, attempts, endedAt, error }) => ({
        ...{ id, keyword, user, attempts, endedAt: Number(endedAt) },
        ...summarise(error),
      })),
    async job(id) {
      const { keyword, status, dueAt, why } = await jobVerbs.status(id)
      return { keyword, status, dueAt: dueAt?.getTime(), ...(why && { why }) }
    },
    async inspectJob(id) {
      const stored = await jobVerbs.find(id)
      const job = await jobVerbs.status(id)
      // The state of a conversation holds what its user has answered.
      const mayShowState = stored !== undefined && readTerms(stored.terms).terminal === undefined
      return detailsOf(engine, mayShowState ? job : { ...job, state: undefined })
    },
    retry: (id) => jobVerbs.retry(id),
    cancelAll: (filter) => jobVerbs.cancelAll(filter),
    retryAll: (filter) => jobVerbs.retryAll(filter),
    schedules: async () =>
      (await scheduleVerbs.schedules()).map((schedule) => ({ ...schedule, nextAt: schedule.nextAt?.getTime() })),
    schedule: (name, keyword, options) => scheduleVerbs.schedule(name, keyword, options),
    unschedule: (name) => scheduleVerbs.unschedule(name),
  }
}
