// The store has a thread to itself: syncs block, and a thread that is killed inside SQLite can abort the process.

import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads'
import { messageOf, show, TposError } from '@tpos/protocol'
import type { Receipt } from '../receipt.js'
import { Doubt, Engine } from './engine.js'
import { damaged, isDamage, openFile, type StoreFile } from './file.js'
import type { Reply, Request, ThreadData, Warning } from './messages.js'

type Call = NonNullable<Request>

const { path, retention, closed }: ThreadData = workerData
const port = parentPort as MessagePort
let file: StoreFile | undefined
let engine: Engine | undefined
/** Once the file has been found corrupt, writing to it could only make that worse. */
let damage: TposError | undefined
/** An epoch ends at its first failure, or a later serial would vouch for the one that failed. */
const deadEpochs = new Map<string, TposError>()

function open(): Engine {
  if (engine) return engine
  file ??= openFile(path, (warning) => port.postMessage({ warning } satisfies Warning))
  engine = new Engine(file.db, retention)
  if (file.shared) port.postMessage(file.shared)
  return engine
}

function explain(error: unknown, isWrite: boolean): TposError {
  if (error instanceof TposError) return error
  if (isDamage(error)) {
    damage = damaged(path, error)
    return damage
  }
  const what = `the store ${show(path)} failed: ${messageOf(error)}.`
  if (error instanceof Doubt) return new TposError('IN_DOUBT', `${what} Whether this committed is not known yet.`)
  return new TposError(
    'STORE_FAILED',
    `${what}${isWrite ? ' This did not commit.' : ''} Check its disk and permissions.`,
  )
}

function fail(calls: Call[], { code, message }: TposError): void {
  port.postMessage(calls.map(([id]): Reply => [id, undefined, { code, message }]))
}

function run(calls: Call[]): Reply[] {
  return calls.map(([id, method, args]) => [id, Reflect.apply(open()[method], engine, args)])
}

function read(calls: Call[]): void {
  try {
    port.postMessage(open().reading(() => run(calls)))
  } catch (error) {
    fail(calls, explain(error, false))
  }
}

function write(calls: Call[]): void {
  const receipts = new Map(calls.map(([, , , receipt]) => [receipt?.epoch as string, receipt as Receipt]))
  try {
    if (damage) throw damage
    file?.checkInPlace()
    port.postMessage(open().writing([...receipts.values()], () => run(calls)))
    deadEpochs.clear()
    file?.trimLog()
  } catch (thrown) {
    const error = explain(thrown, true)
    const certain = error.code === 'IN_DOUBT' ? explain(new Error(messageOf(thrown)), true) : error
    deadEpochs.clear()
    for (const epoch of receipts.keys()) deadEpochs.set(epoch, certain)
    fail(calls, error)
  }
}

function close(): void {
  try {
    file?.close()
  } finally {
    Atomics.store(closed, 0, 1)
    Atomics.notify(closed, 0)
    port.close()
  }
}

// All that came during one sync makes the next group. Reads go first, since handlers wait for them.
port.on('message', (first: Request) => {
  const requests = [first]
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) requests.push(next.message)
  const reads: Call[] = []
  const writes: Call[] = []
  for (const call of requests) {
    const error = call?.[3] && deadEpochs.get(call[3].epoch)
    if (error) fail([call], error)
    else if (call) (call[3] ? writes : reads).push(call)
  }
  if (reads.length > 0) read(reads)
  if (writes.length > 0) write(writes)
  if (requests.includes(null)) close()
})
