import type { Next } from '@tpos/processor'
import type { Effect } from '../link/requests.js'

/** What `tx.next` and `tx.ask` give. It takes effect when the handler returns it. */
export class NextStep implements Next {
  declare readonly '~next': true

  constructor(readonly effect: Effect) {}
}
