/**
 * Bounds the jobs of some keywords, among all executives of a store. The store enforces a limit as jobs are claimed.
 *
 * A job has a place in `running` from its claim until it stops being `running`, for whatever reason.
 *
 * A claim also takes one of the `count` slots of a `rate`. The slot is free again `windowMs` after the store has heard
 * that the job started. A job starts between its claim and that news, so no window has more than `count` starts,
 * however long claimed jobs wait for a seat. If a job stops being `running` with no news, it counts as having started
 * when the store noticed.
 */
export interface Limit {
  /** Limits with one name share their places and slots. */
  readonly name: string
  /** The keywords that have this limit, as their jobs spell them. */
  readonly keywords: readonly string[]
  readonly running?: number | undefined
  readonly rate?: { readonly count: number; readonly windowMs: number } | undefined
  /**
   * Each group has its own places and slots, and the jobs without a group are one group.
   *
   * With `running: 1` the limit also keeps order. A job is then not claimed while its group has an earlier job, of the
   * same priority and one of `keywords`, that waits, is a suspect, or is delayed for a retry or a postponement. A job that
   * is delayed because it was submitted for later, or between two steps, holds up nothing.
   */
  readonly perGroup: boolean
}

/** What became of a job that was claimed under a rate. */
export interface Start {
  readonly id: string
  readonly lease: number
  /** false frees the job's slots at once. */
  readonly hasStarted: boolean
}

/** Why a claim would not take a waiting job now. */
export interface Hindrance {
  /** The name of the limit. */
  readonly limit: string
  readonly kind: 'running' | 'rate' | 'order'
  /** For `order`: the id of the earlier job. */
  readonly behind?: string | undefined
}

export interface RateLog {
  /** Safe to repeat. A crash may undo it, which only keeps the slots taken for longer. */
  noteStarts(starts: readonly Start[]): Promise<void>
  /** For each job that waits: the first of these limits that names its keyword and holds it back. */
  hindrances(ids: readonly string[], limits: readonly Limit[]): Promise<(Hindrance | undefined)[]>
}
