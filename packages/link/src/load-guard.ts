// Node aborts the whole process if a thread is ended while `require` links an ES module. So a copy shows on its
// board when it is loading a module that way, and the host waits for it before it ends the thread.

import { realNow, sleep } from '@tpos/protocol'
import { Slot } from './board.js'

const LOADING = 1
const BARRED = 2
/** Node does not say when the linking is over. A load that lasts longer is taken to be running the module's own code. */
const LOAD_WAIT_MS = 1000

/** In the copy. Once the host has barred loads, the thread stops for good before or after `load`. */
export function guardLoad<T>(board: Int32Array, load: () => T): T {
  const before = Atomics.or(board, Slot.load, LOADING)
  if (before & BARRED) waitForEnd(board)
  try {
    return load()
  } finally {
    if (Atomics.and(board, Slot.load, before | BARRED) & BARRED) waitForEnd(board)
  }
}

function waitForEnd(board: Int32Array): never {
  Atomics.store(board, Slot.load, BARRED)
  Atomics.notify(board, Slot.load)
  for (;;) Atomics.wait(board, Slot.load, BARRED)
}

/** Bars further loads, and says whether one is under way. */
function barLoads(board: Int32Array): boolean {
  return (Atomics.or(board, Slot.load, BARRED) & LOADING) !== 0
}

/** In the host: calls `end` once the thread is loading nothing, or the wait is over. */
export async function whenNotLoading(board: Int32Array, hasGivenUp: () => boolean, end: () => void): Promise<void> {
  const until = realNow() + LOAD_WAIT_MS
  while (barLoads(board) && realNow() < until && !hasGivenUp()) await sleep(1)
  end()
}

/** For a process that is exiting, and so has no event loop. */
export function blockForLoads(boards: Iterable<Int32Array>): void {
  const until = realNow() + LOAD_WAIT_MS
  for (const board of [...boards].filter(barLoads)) Atomics.wait(board, Slot.load, BARRED | LOADING, until - realNow())
}
