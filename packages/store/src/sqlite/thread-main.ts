// The store has a thread to itself: syncs block, and a thread that is killed inside SQLite can abort the process.

import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads'
import { GroupRunner } from './group-runner.js'
import { openGuestFile } from './guest-file.js'
import type { Notice, Request, ThreadData } from './messages.js'
import { openFile } from './owned-file.js'

/** How often the thread looks for the commits of other processes. */
const WATCH_MS = 25

const { path, role, retention, closed }: ThreadData = workerData
const port = parentPort as MessagePort
const warn = (warning: string): void => port.postMessage({ warning } satisfies Notice)
const runner = new GroupRunner({
  path,
  retention,
  openFile: () => (role === 'executive' ? openFile : openGuestFile)(path, warn, retention),
  date: Date.now,
  post: (message) => port.postMessage(message),
})

let watchedAt = 0
const timer = setInterval(watch, WATCH_MS).unref()

function watch(): void {
  watchedAt = performance.now()
  runner.watch()
}

function close(): void {
  clearInterval(timer)
  try {
    runner.close()
  } finally {
    Atomics.store(closed, 0, 1)
    Atomics.notify(closed, 0)
    port.close()
  }
}

// All that came during one sync makes the next group.
port.on('message', (first: Request) => {
  const requests = [first]
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) requests.push(next.message)
  runner.run(requests)
  if (requests.includes(null)) close()
  // Timers wait for as long as messages keep coming.
  else if (performance.now() - watchedAt > WATCH_MS) watch()
})
