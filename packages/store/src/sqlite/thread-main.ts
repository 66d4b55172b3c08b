// The store has a thread to itself: syncs block, and a thread that is killed inside SQLite can abort the process.

import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads'
import { openFile } from './file.js'
import { GroupRunner } from './group-runner.js'
import type { Notice, Request, ThreadData } from './messages.js'

const { path, retention, closed }: ThreadData = workerData
const port = parentPort as MessagePort
const runner = new GroupRunner({
  path,
  retention,
  openFile: () => openFile(path, (warning) => port.postMessage({ warning } satisfies Notice)),
  date: Date.now,
  post: (message) => port.postMessage(message),
})

function close(): void {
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
})
