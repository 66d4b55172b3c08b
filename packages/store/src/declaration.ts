import type { NewSchedule } from './schedule.js'

/**
 * While a keyword of this name is listed, in any letter case, the write that fails a job also queues a job for that
 * keyword, unless the failed job is one of its own. The new job has the listed priority, a fresh id, no user and no
 * terms. Its `state` is the failed job's `JobRecord` as JSON, in which an absent field may be null.
 */
export const FAILED_SERVICE = '$FAILED'

/** What a producer needs to know of a keyword. */
export interface ListedKeyword {
  readonly keyword: string
  readonly priority: number
  readonly maxInput: number
  readonly rerun: boolean
  readonly roles?: readonly string[] | undefined
  /** Nodes of an earlier release know of no limits, and so get none of the keyword's jobs. */
  readonly isLimited: boolean
}

/** What the code of one executive has. */
export interface Declaration {
  readonly keywords: readonly ListedKeyword[]
  readonly schedules: readonly NewSchedule[]
  /** The names of the processors that have loaded. */
  readonly processors: readonly string[]
  /** false: an optional processor has not loaded, so the executive may have more than this. */
  readonly isWhole: boolean
}

/**
 * A keyword stays listed as it was last declared, also while no executive runs.
 *
 * A declared schedule is fired only by executives that declare it. The stored schedule changes, to what another
 * executive declares under its name, only once no live executive declares the stored one. It is deleted once no live
 * executive declares its name, and some live executive has its processor, or is the store's only one and is whole.
 * So in a rolling deploy a schedule changes or stops once, when the last node with the old code has gone.
 * `FAILED_SERVICE` leaves the list likewise: when executives are live and whole, and none of them has it.
 */
export interface Declarations {
  /**
   * Replaces what this executive has declared, and gives unlisted jobs their keyword. The store keeps the declaration
   * in force by itself from then on. A lazy store that has no file makes none for this, unless there are schedules.
   */
  declare(declaration: Declaration): Promise<void>
  keywords(): Promise<ListedKeyword[]>
}
