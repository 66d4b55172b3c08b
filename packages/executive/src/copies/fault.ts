/** Why a copy is gone. */
export interface Fault {
  readonly code: 'CRASHED' | 'OUT_OF_CORE'
  /** Completes "a copy was lost: …". */
  readonly how: string
  readonly cause?: unknown
  /**
   * The run that brought the copy down, which may have ended long ago. 0: code that belongs to no transaction. Absent:
   * unknown.
   */
  readonly culprit?: number | undefined
  /** The culprit is beyond doubt, though that run is no longer in progress. */
  readonly certain?: boolean
}
