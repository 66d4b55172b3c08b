import type { JobRecord, Status } from './job.js'

export interface JobFilter {
  /** `waiting` includes suspects. */
  readonly status?: Exclude<Status, 'suspect'> | undefined
  /** Letter case does not count, as `toUpperCase` has it. */
  readonly keyword?: string | undefined
  readonly user?: string | undefined
  /** A job's group is its user, unless it has a group of its own. */
  readonly group?: string | undefined
  /** The ids of jobs that the asker has claimed and not started. If they are `running`, they count as `waiting`. */
  readonly unstarted?: readonly string[] | undefined
}

export interface BacklogRow {
  readonly keyword: string
  readonly waiting: number
  readonly delayed: number
  readonly running: number
  readonly failed: number
  /** How long the waiting job that fell due first has been due, or 0. A job falls due anew at each retry and step. */
  readonly oldestMs: number
}

export interface SliceRequest {
  /** Does to each job what the store's method of that name does. */
  readonly verb: 'cancel' | 'retry'
  readonly filter: JobFilter
  readonly limit: number
  /** The `next` of the slice before. */
  readonly from?: Slice['next']
}

/** A job as it was before a slice changed it. */
export type ChangedJob = Pick<JobRecord, 'id' | 'keyword' | 'priority' | 'steps'>

export interface Slice {
  readonly changed: ChangedJob[]
  /** Absent after the last slice. No slice goes beyond the last job that there was at the first. */
  readonly next?: readonly [afterSeq: number, lastSeq: number] | undefined
}

/**
 * Finds, counts and changes jobs in bulk. The time that a method takes does not grow with the number of jobs stored.
 *
 * Rows that only keep the result of a call, with a key or a terminal's number, are not jobs here. Nor are void rows, or
 * jobs past their retention. A delayed job that is due counts as waiting, also while no executive is there to move it.
 */
export interface JobIndex {
  /** A row for each spelling of a keyword that has a job in one of the four counts. `unstarted` is as in a filter. */
  backlog(unstarted: readonly string[]): Promise<BacklogRow[]>
  /**
   * In order of submission, starting after the job `after`. Gives nothing if there is no such job. The job that takes
   * the page past `MAX_PAGE_BYTES` is its last.
   */
  list(filter: JobFilter, limit: number, after: string | undefined): Promise<JobRecord[] | undefined>
  /** One write, which changes at most `limit` jobs, oldest first. */
  changeSlice(request: SliceRequest): Promise<Slice>
}

export const MAX_PAGE_BYTES = 64 * 2 ** 20
