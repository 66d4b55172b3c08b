// Starts the store's thread, and closes its file in good order if the process exits.
import type { EventEmitter } from 'node:events'
import { Worker } from 'node:worker_threads'
import { ownThreadOptions } from '../own-thread.js'
import type { Request, ThreadData } from './messages.js'

/** What a store uses of a `Worker`. It emits `message`, `error` and `exit`. */
export type StoreThread = EventEmitter & Pick<Worker, 'postMessage' | 'ref' | 'unref'>

/** How long an exiting process waits for the commit under way. */
const EXIT_MS = 10_000

const openStores = new Set<() => void>()

/** Node ends threads where they stand, and doing so inside SQLite can abort the process. */
function closeAtExit(): void {
  for (const close of openStores) close()
}

export function startThread(entry: string, data: Omit<ThreadData, 'closed'>): StoreThread {
  const closed = new Int32Array(new SharedArrayBuffer(4))
  const workerData: ThreadData = { ...data, closed }
  const worker = new Worker(entry, { workerData, name: 'tpos store', ...ownThreadOptions() })
  const closeNow = (): void => {
    worker.postMessage(null satisfies Request)
    Atomics.wait(closed, 0, 0, EXIT_MS)
  }
  if (openStores.size === 0) process.on('exit', closeAtExit)
  openStores.add(closeNow)
  return worker.once('exit', () => {
    openStores.delete(closeNow)
    if (openStores.size === 0) process.off('exit', closeAtExit)
  })
}
