// The board: a few integers of shared memory between the host and one copy.
/** Slots of the shared memory through which a copy can be read and steered while its thread is blocked. */
export const Slot = {
  /** The dispatch under way: members claimed in the low half, members on offer in the high half. */
  claims: 0,
  /** The run that has the thread or last had it: 0 for none, negative for a run that was told to stop. */
  holder: 1,
  /** 1 while JavaScript is running. */
  active: 2,
  /** 1 when `tx.yield` should give way. */
  giveWay: 3,
  ringWritten: 4,
  ringRead: 5,
  /** The weight of reports that the host has yet to read. */
  unread: 6,
  /** In a child process, for its sentinel: 1 while there is work in hand, and the memory limit. */
  busy: 7,
  runawayMiB: 8,
  /** Counts the dispatches that have been posted. */
  posted: 9,
  /** 1 if this copy has all the work there is, so that the copy may spend a spare CPU on waiting for more. */
  mayLinger: 10,
  /** Whether the copy is inside SQLite, and whether it may go in. See `store-guard.ts`. */
  store: 11,
  /** Whether an addon has async work under way, and whether the host waits for it. See `addon-guard.ts`. */
  addonWork: 12,
  /** Whether the copy is requiring a module, and whether it may. See `load-guard.ts`. */
  load: 13,
} as const

export const CLAIM_BITS = 16
export const CLAIM_MASK = (1 << CLAIM_BITS) - 1

export function createBoard(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(16 * Int32Array.BYTES_PER_ELEMENT))
}
