// The entry of the store's thread. The store has its own thread so that the heartbeat goes on, whatever the host and
// the handlers do.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { Engine } from './engine.js'
import type { Reply, Request } from './messages.js'

const port = parentPort as MessagePort
const reply = (...message: Reply): void => port.postMessage(message)
const engine = new Engine(workerData, (news) => reply(0, news))

port.on('message', async ([id, method, args]: Request) => {
  try {
    reply(id, await Reflect.apply(engine[method], engine, args))
  } catch (error) {
    const { code, message } = engine.db.explain(error)
    reply(id, undefined, { code, message })
  }
})
