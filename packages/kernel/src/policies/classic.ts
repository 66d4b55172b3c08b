// The policies that go by priority or arrival, and need no estimate or deadline.
import type { Policy } from '../policy.js'

/** The 1977 rules exactly: priority, then arrival, with bypass counts. */
export const tpos: Policy = Object.freeze({ name: 'tpos' })

/** The default: `tpos`, reordered so that no user, priority or processor can shut another out. */
export const fair: Policy = Object.freeze({
  name: 'fair',
  takeTurns: true,
  promote: Object.freeze({ every: 16, afterMs: 1000 }),
  tenure: 8,
})

/** Priority, then arrival; nobody is overtaken, but for a seat in a resident copy. */
export const strict: Policy = Object.freeze({ name: 'strict', bypass: (): number => 0 })

/** Arrival alone; nobody is overtaken, but for a seat in a resident copy. */
export const fifo: Policy = Object.freeze({ name: 'fifo', rank: (): number => 0, bypass: (): number => 0 })
