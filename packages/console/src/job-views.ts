// What the master is shown of jobs and schedules. Times are milliseconds since 1970.
import type { JobStatus, ScheduleStatus } from '@tpos/executive'

/** A job in a list. It never holds an input, a state or a result. */
export interface JobSummary
  extends Pick<JobStatus, 'id' | 'keyword' | 'status' | 'priority' | 'user' | 'group' | 'attempts'> {
  submittedAt: number
  /** While it is delayed, unless it waits for a join. */
  dueAt: number | undefined
  endedAt: number | undefined
  /** Its latest `tx.progress`, as text of at most 200 characters. */
  progress: string | undefined
  /** Why it failed, or why its latest try did. */
  error: { code: string; message: string } | undefined
}

/** One job in full. Its values are text for a person, with credentials masked, and are cut at 20,000 characters. */
export interface JobDetails extends JobSummary, Pick<JobStatus, 'key' | 'committedSteps'> {
  input: string | undefined
  state: string | undefined
  result: string | undefined
  /** Why it waits, as a sentence. */
  why: string | undefined
  /** `stack` also has the error's own fields and its causes. */
  error: { code: string; message: string; stack: string } | undefined
}

export interface ScheduleSummary extends Omit<ScheduleStatus, 'nextAt'> {
  nextAt: number | undefined
}
