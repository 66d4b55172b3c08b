// Turns stored jobs into what programs and handlers see of them.
import type { JobStatus, JoinedJob } from '@tpos/processor'
import { decode } from '@tpos/protocol'
import { FAILED_SERVICE, type Job, type JobRecord, type Joined, restoreError, withoutNulls } from '@tpos/store'
import { errorOf, hasEnded } from './job-ending.js'

/** Whether the job's `state` holds the record of a failed job, which is its handler's input. */
export function isFailureNotice({ keyword, steps, state }: Pick<Job, 'keyword' | 'steps' | 'state'>): boolean {
  return keyword[0] === '$' && steps === 0 && state !== '' && keyword.toUpperCase() === FAILED_SERVICE
}

/** `isUnstarted`: the job has been claimed, and its handler has not started. */
export function describeJob(job: JobRecord, isUnstarted = false): JobStatus {
  const { id, keyword, priority, user, key, status, outcome } = job
  const date = (ms: number | undefined): Date | undefined => (ms === undefined ? undefined : new Date(ms))
  const isNotice = isFailureNotice(job)
  return {
    id,
    keyword,
    status: status === 'suspect' || (status === 'running' && isUnstarted) ? 'waiting' : status,
    priority,
    user: user || undefined,
    group: job.group ?? (user || undefined),
    key,
    attempts: job.tries + job.crashes,
    committedSteps: job.steps,
    submittedAt: new Date(job.submittedAt),
    dueAt: date(status === 'delayed' ? job.dueAt : undefined),
    endedAt: date(job.endedAt),
    input: isNotice ? readFailure(job.state) : decode(job.input),
    state: isNotice ? undefined : decode(job.state),
    progress: decode(job.progress ?? ''),
    result: status === 'done' ? decode(outcome) : undefined,
    error: status === 'done' ? undefined : hasEnded(job) ? errorOf(job) : outcome ? restoreError(outcome) : undefined,
    why: undefined,
  }
}

/** The input of `$FAILED`, from its job's `state`. */
export function readFailure(text: string): JobStatus {
  const job = describeJob(withoutNulls(JSON.parse(text)))
  return { ...job, error: job.error && asData(job.error) }
}

/** The input of the step after `tx.join`, from the store's list as JSON. */
export function readJoined(text: string): JoinedJob[] {
  return (JSON.parse(text) as Joined[]).map((job) => ({
    id: job.id,
    status: job.status,
    result: job.status === 'done' ? decode(job.outcome) : undefined,
    error: job.status === 'done' ? undefined : asData(errorOf(job)),
  }))
}

/** A handler's input is plain data, so that the handler can store it or return it. */
function asData({ name, message, stack, code }: Error & { code?: string }): Error & { code?: string } {
  return { name, message, ...(stack !== undefined && { stack }), ...(code !== undefined && { code }) }
}
