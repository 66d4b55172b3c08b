import type { Effect } from '@tpos/link'
import type { Next } from '@tpos/processor'

/** What `tx.next` and `tx.ask` give. The step takes effect when the handler returns it. */
export class NextStep implements Next {
  declare readonly '~next': true

  constructor(readonly effect: Effect) {}
}
