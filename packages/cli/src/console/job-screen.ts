import {
  COUNTED,
  fieldsOf,
  formatCount,
  formatNote,
  formatOldest,
  formatRule,
  type JobDetails,
  type JobSummary,
  type ScheduleSummary,
} from '@tpos/console'
import type { Backlog } from '@tpos/executive'
import { oneLine } from '@tpos/protocol'
import { table } from './screen.js'

const timeOf = (ms: number): string => new Date(ms).toISOString()

export function showBacklog(backlog: Backlog): string {
  const rows = Object.entries(backlog)
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([keyword, depth]) => [keyword, ...COUNTED.map((status) => formatCount(depth[status])), formatOldest(depth)])
  return table(rows.length > 0 ? 'Backlog' : 'The backlog is empty.', ['keyword', ...COUNTED, 'oldest due'], rows)
}

export function showJobs(jobs: JobSummary[], next: string | undefined): string {
  const rows = jobs.map((job) => [
    ...[job.id, job.keyword, job.status, job.user, job.group, job.attempts],
    ...[timeOf(job.submittedAt), formatNote(job)],
  ])
  const headings = ['id', 'keyword', 'status', 'user', 'group', 'tries', 'submitted', 'error or progress']
  return table(`Jobs: ${jobs.length}`, headings, rows) + (next ? `\nThere are more: add --after ${next}` : '')
}

/** Every line of a text is indented, so that none can pass for a field. */
export function showJob(job: JobDetails): string {
  const { facts, texts } = fieldsOf(job, timeOf)
  return [
    `Job ${job.id}`,
    ...facts.map(([name, text]) => `${name}: ${oneLine(text)}`),
    ...texts.map(([name, text]) => `${name}:\n${text.replace(/^/gm, '  ')}`),
  ].join('\n')
}

export function showSchedules(schedules: ScheduleSummary[]): string {
  const rows = schedules.map((schedule) => {
    const { name, keyword, nextAt, lastJob, isDeclared } = schedule
    return [
      name,
      keyword,
      isDeclared ? 'yes' : 'no',
      nextAt === undefined ? 'never' : timeOf(nextAt),
      lastJob,
      formatRule(schedule),
    ]
  })
  return table(`Schedules: ${schedules.length}`, ['name', 'keyword', 'declared', 'next', 'last job', 'when'], rows)
}
