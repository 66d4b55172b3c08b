import type { Effect } from '@tpos/link'
import type { Next, Postponed } from '@tpos/processor'

/** Rolls a job's unit back, to run again later. */
export interface Postponement {
  readonly verb: 'postpone'
  readonly delayMs: number
}

/** What `tx.next`, `join`, `postpone` and `ask` give. The step takes effect when the handler returns it. */
export class NextStep implements Next, Postponed {
  declare readonly '~next': true
  declare readonly '~postponed': true

  constructor(readonly effect: Effect | Postponement) {}
}
