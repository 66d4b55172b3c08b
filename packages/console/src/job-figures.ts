// Jobs and schedules in words, the same in the web console and in `tpos console`.
import type { Backlog, JobFilter } from '@tpos/executive'
import { show } from '@tpos/protocol'
import { formatCount, formatMs } from './figures.js'
import type { JobDetails, JobSummary, ScheduleSummary } from './job-views.js'
import type { JobStanding } from './master.js'

/** The statuses that a backlog counts. */
export const COUNTED = ['waiting', 'delayed', 'running', 'failed'] as const

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
] as const

function formatSpan(ms: number): string {
  const [unit, unitMs] = UNITS.find(([, each]) => ms >= each) ?? []
  return unitMs ? `${Number((ms / unitMs).toFixed(1))} ${unit}` : formatMs(ms)
}

export const formatOldest = ({ waiting, oldestMs }: Backlog[string]): string =>
  waiting > 0 ? formatSpan(oldestMs) : ''

export const formatJobCount = (count: number): string => `${formatCount(count)} ${count === 1 ? 'job' : 'jobs'}`

export function formatRule({ cron, timeZone, every = 0 }: ScheduleSummary): string {
  if (cron !== undefined) return timeZone ? `${cron} (${timeZone})` : cron
  const [unit, unitMs] = UNITS.find(([, each]) => every % each === 0) ?? ['s', 1000]
  return `every ${every / unitMs} ${unit}`
}

/** A job's error if it has one, or else its progress. */
export const formatNote = ({ error, progress }: JobSummary): string =>
  error ? `${error.code}: ${error.message}` : (progress ?? '')

export const formatFilter = (filter: JobFilter): string =>
  Object.entries(filter)
    .map(([name, value]) => `${name} ${show(value)}`)
    .join(' and ')

/** Why a job that this executive does not have in memory stands as it does. */
export function formatStanding({ status, dueAt, why }: JobStanding, isPaused = false): string {
  if (status === 'waiting' && isPaused) return 'It waits in the store, and its keyword is paused.'
  if (why) return why
  if (status === 'waiting') return 'It waits in the store for its turn, or for a processor that has its keyword.'
  if (status === 'delayed' && dueAt !== undefined) return `It is delayed until ${new Date(dueAt).toISOString()}.`
  if (status === 'running') return 'It is committing, or running on another node.'
  return status === 'failed' ? 'It has failed.' : `It is ${status}.`
}

type Field = [name: string, text: string]

/** What a job has, by name: short `facts`, and `texts` that may have many lines. */
export function fieldsOf(job: JobDetails, formatTime: (ms: number) => string): Record<'facts' | 'texts', Field[]> {
  const time = (ms: number | undefined): string | undefined => (ms === undefined ? undefined : formatTime(ms))
  const present = (fields: Record<string, string | number | undefined>): Field[] =>
    Object.entries(fields).flatMap(([name, value]): Field[] => (value === undefined ? [] : [[name, `${value}`]]))
  return {
    facts: present({
      Keyword: job.keyword,
      Status: job.status,
      Priority: job.priority,
      User: job.user,
      Group: job.group,
      Key: job.key,
      Tries: job.attempts,
      'Committed steps': job.committedSteps || undefined,
      Submitted: time(job.submittedAt),
      Due: time(job.dueAt),
      Ended: time(job.endedAt),
    }),
    texts: present({
      'Why it waits': job.why,
      Progress: job.progress,
      Input: job.input,
      State: job.state,
      Result: job.result,
      Error: job.error && formatNote(job),
      Stack: job.error?.stack,
    }),
  }
}
