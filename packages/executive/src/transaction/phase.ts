// The phases of a transaction, and the moves between them. A call that stores nothing goes
// queued, sent, running, ended. A unit that writes goes on from running to awaiting commit, committing, committed, ended.

export type Phase =
  /** In the scheduler's queue, or kept out of it while its keyword is paused. Every transaction begins here. */
  | 'queued'
  /** The call's key is being looked up in the store, or another call has that key in hand. */
  | 'awaiting key'
  /** A limit of the keyword has no room. */
  | 'awaiting limit'
  /**
   * The transaction is to run when it has its reservation, and when the commits that it must not read ahead of are
   * durable.
   */
  | 'awaiting records'
  /**
   * The transaction is in a dispatch. The host has not seen the handler start, and may still recall the transaction.
   */
  | 'sent'
  /** The handler has started and not ended. */
  | 'running'
  /** The handler has returned, and members that it spawned have not. */
  | 'awaiting members'
  /** The unit only read, or has thrown. The store is asked whether those reads still hold. */
  | 'checking'
  /** The unit is whole, and waits behind a reservation or behind a hold of another node. */
  | 'awaiting commit'
  /** The store has the unit. Nothing can stop the commit now. */
  | 'committing'
  /** The unit has taken effect, and the caller's listeners are being told. Nothing can stop the transaction now. */
  | 'committed'
  /** The store has turned the unit away, or has failed. */
  | 'refused'
  /** A call waits for a stored job: the rest of its sequence, or the first use of its key. */
  | 'awaiting job'
  /** The caller has been told, and the transaction holds nothing. */
  | 'ended'

/** A move to `queued` or `awaiting records` from a later phase begins a new attempt. */
const MOVES: Readonly<Record<Phase, readonly Phase[]>> = {
  queued: ['sent', 'awaiting key', 'awaiting limit', 'awaiting records', 'ended'],
  'awaiting key': ['queued', 'awaiting job', 'ended'],
  'awaiting limit': ['queued', 'ended'],
  'awaiting records': ['queued', 'ended'],
  sent: ['running', 'queued'],
  running: ['ended', 'awaiting commit', 'committed', 'checking', 'awaiting members', 'awaiting records', 'queued'],
  'awaiting members': ['awaiting commit', 'committed', 'checking', 'awaiting records', 'queued', 'ended'],
  checking: ['committed', 'awaiting records', 'ended'],
  'awaiting commit': ['committing', 'awaiting records', 'ended'],
  committing: ['committed', 'refused'],
  committed: ['ended', 'awaiting job'],
  refused: ['awaiting records', 'awaiting commit', 'awaiting key', 'ended'],
  'awaiting job': ['ended'],
  ended: [],
}

export const PHASES = Object.keys(MOVES) as readonly Phase[]

export function mayMove(from: Phase, to: Phase): boolean {
  // Every call makes these three moves, and looking them up costs 2% of a trivial call.
  const usual = from === 'queued' ? 'sent' : from === 'sent' ? 'running' : from === 'running' ? 'ended' : undefined
  return to === usual || MOVES[from].includes(to)
}

/** A cancellation that comes in these phases is put off until the commit has ended. */
export function isPastStopping(phase: Phase): boolean {
  return phase === 'committing' || phase === 'committed'
}

/** Whether a handler of the transaction, or of a member, may still ask for something. */
export function hasHandlers(phase: Phase): boolean {
  return phase === 'running' || phase === 'awaiting members'
}
