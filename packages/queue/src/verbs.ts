import type { InputOf, JobIds, JobStatus, KeywordOf, ResultVerb, ScheduleOptions } from '@tpos/processor'
import type { FailedOptions, JobFilter, JobsOptions, ResultOptions, SubmitOptions } from './job-options.js'
import type { ScheduleStatus, ScheduleVerbs } from './schedule-verbs.js'
import type { Backlog, StoredJobs } from './stored-jobs.js'

export type Arguments<Input, Options> = undefined extends Input
  ? [input?: Input, options?: Options]
  : [input: Input, options?: Options]

/** A schedule needs an `input` if its keyword does. */
type ScheduleFor<Input> = ScheduleOptions<Input> & (undefined extends Input ? unknown : { input: Input })

/** The verbs for jobs and schedules, the same on an executive, a producer and under test. None throws at once. */
export interface QueueVerbs<P> extends ResultVerb<ResultOptions> {
  /** Queues a job, and resolves once that is on disk. The job then takes effect once, even if the process dies. */
  submit<K extends KeywordOf<P>>(
    keyword: K,
    ...rest: Arguments<InputOf<P, K>, SubmitOptions>
  ): Promise<{ id: JobIds<P>[K] }>
  /** How a job stands now. */
  status(id: string): Promise<JobStatus>
  /** Stops a job for good, or discards one that has failed. False if it was done or cancelled already. */
  cancel(id: string): Promise<boolean>
  /** Jobs that have failed, oldest first. */
  failed(options?: FailedOptions): Promise<JobStatus[]>
  /** Queues a failed job again, at the step that failed. False if it had not failed. */
  retry(id: string): Promise<boolean>
  /** A page of the jobs that fit a filter, oldest first. */
  jobs(options?: JobsOptions): Promise<JobStatus[]>
  /** Cancels each job that fits, as `cancel` does, and gives the count. The filter must name something. */
  cancelAll(filter: JobFilter): Promise<number>
  /** Retries each failed job that fits, and gives the count. The filter must name something. */
  retryAll(filter: JobFilter): Promise<number>
  /** How many jobs of each keyword wait, are delayed, run or have failed, in the whole store. */
  backlog(): Promise<Backlog>
  /**
   * Stores a schedule, in place of any other with this name.
   *
   * @example
   * await tp.schedule('digest-7', 'DIGEST', { cron: '0 8 * * MON', timeZone: 'Europe/Paris', input: { team: 7 } })
   */
  schedule<K extends KeywordOf<P>>(name: string, keyword: K, options: ScheduleFor<InputOf<P, K>>): Promise<void>
  /** False if there was no such schedule. Its jobs are not affected. */
  unschedule(name: string): Promise<boolean>
  /** All schedules, those that keywords declare included. */
  schedules(): Promise<ScheduleStatus[]>
}

type Submit = (keyword: string, input: unknown, options?: SubmitOptions) => Promise<{ id: string }>

/** Binds the verbs, so that a program can destructure them. */
export function queueVerbs<P>(jobs: StoredJobs & { submit: Submit }, schedules: ScheduleVerbs): QueueVerbs<P> {
  return {
    submit: jobs.submit.bind(jobs) as QueueVerbs<P>['submit'],
    result: jobs.result.bind(jobs) as QueueVerbs<P>['result'],
    status: jobs.status.bind(jobs),
    cancel: jobs.cancel.bind(jobs),
    failed: jobs.failed.bind(jobs),
    retry: jobs.retry.bind(jobs),
    jobs: jobs.jobs.bind(jobs),
    cancelAll: jobs.cancelAll.bind(jobs),
    retryAll: jobs.retryAll.bind(jobs),
    backlog: jobs.backlog.bind(jobs),
    schedule: schedules.schedule.bind(schedules),
    unschedule: schedules.unschedule.bind(schedules),
    schedules: schedules.schedules.bind(schedules),
  }
}
