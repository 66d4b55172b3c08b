/** How far the executive has got with closing. */
export interface Closing {
  /** When `close` stops waiting for work. Set once `close` has been called. */
  readonly closesAt: number | undefined
  /** Set once `close` has stopped waiting for work. Nothing is loaded or dispatched after that. */
  readonly isStopping: boolean
}
