// Ending a thread inside SQLite can abort the whole process. So a copy shows on its board when it is
// inside, and the host bars the way in and waits for it to come out before it ends the thread.

import { realNow, sleep } from '@tpos/protocol'
import { blockForAddons } from './addon-guard.js'
import { Slot } from './board.js'
import { blockForLoads } from './load-guard.js'

const INSIDE = 1
const BARRED = 2
/** How long an exiting process waits for a read. */
const EXIT_MS = 10_000

/** In the copy, before a call into SQLite. */
export function enterStore(board: Int32Array): void {
  if (Atomics.compareExchange(board, Slot.store, 0, INSIDE) !== 0) waitForEnd(board)
}

export function leaveStore(board: Int32Array): void {
  if (Atomics.and(board, Slot.store, BARRED) === INSIDE) return
  Atomics.notify(board, Slot.store)
  waitForEnd(board)
}

function waitForEnd(board: Int32Array): never {
  for (;;) Atomics.wait(board, Slot.store, BARRED)
}

/** The boards of the threads that are alive. Node ends those threads where they stand when the process exits. */
const guarded = new Set<Int32Array>()

function barAll(): void {
  // First, because a thread that is barred from SQLite cannot take an addon's callback.
  blockForAddons(guarded)
  blockForLoads(guarded)
  const until = realNow() + EXIT_MS
  for (const board of guarded)
    if (Atomics.or(board, Slot.store, BARRED) & INSIDE)
      Atomics.wait(board, Slot.store, BARRED | INSIDE, until - realNow())
}

/** In the host. Gives the function to call once the thread has gone. */
export function guardAtExit(board: Int32Array): () => void {
  if (guarded.size === 0) process.on('exit', barAll)
  guarded.add(board)
  return () => {
    guarded.delete(board)
    if (guarded.size === 0) process.off('exit', barAll)
  }
}

/** In the host: calls `end` as soon as the thread is outside SQLite for good. */
export async function whenOutsideStore(board: Int32Array, end: () => void): Promise<void> {
  while (Atomics.or(board, Slot.store, BARRED) & INSIDE) await sleep(1)
  end()
}
