// One measurement each. `main.js` runs every one in a process of its own.
import assert from 'node:assert/strict'
import { availableParallelism } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import { reloads, soak, watched } from './console.js'
import { contenders, worker } from './contenders.js'
import * as durable from './durable.js'
import { kernelCost, waiterBytes } from './kernel.js'
import { azureMemory, prediction, simulatorSpeed } from './lab.js'
import * as postgres from './postgres.js'
import * as groups from './queue/groups.js'
import { lookupTimes } from './queue/lookups.js'
import * as steps from './queue/steps.js'
import { rate, WARM_UP_MS } from './rate.js'
import { recordTrials } from './records.js'
import * as remote from './remote.js'
import { labCommand } from './sim-threads.js'
import { start } from './starts.js'
import { trials as valueTrials } from './values.js'

export const quantile = (values, q) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * q) - 1]

const adder = (pool) => () => async (a) => {
  if ((await pool.call('add', { a, b: 1 })) !== a + 1) throw new Error('wrong sum')
}

const mover = (pool, transfer) => () => {
  let bytes = Buffer.alloc(1024 * 1024, 7)
  return async () => {
    const back = await (transfer ? pool.call('move', bytes, { transfer: [bytes.buffer] }) : pool.call('echo', bytes))
    assert(back.length === 1024 * 1024 && back.at(-1) === 7)
    if (transfer) bytes = back
  }
}

const onPool = (trial) => async (options) => trial(await contenders[options.contender](options.threads), options)

export const trials = {
  watched,
  reloads,
  soak,
  labCommand,
  start,

  trivial: onPool((pool) => rate(256, adder(pool))),

  /** Mean microseconds from call to result. */
  single: onPool(async (pool) => 1e6 / (await rate(1, adder(pool)))),

  cpu: onPool((pool, { roundsPerMs }) =>
    rate(4 * availableParallelism(), () => () => pool.call('crunch', 5 * roundsPerMs)),
  ),

  buffer: onPool((pool, { transfer, inFlight }) => rate(inFlight, mover(pool, transfer))),

  /** p99 milliseconds of an urgent call every 10 ms, sent whether or not the last has returned. */
  urgent: onPool(async (pool, { roundsPerMs }) => {
    const keepBusy = async () => {
      for (;;) await pool.call('crunch', 200 * roundsPerMs, { priority: 10 })
    }
    for (let i = 0; i < 4 * availableParallelism(); i++) keepBusy()
    const latencies = []
    const measureFrom = performance.now() + WARM_UP_MS
    while (latencies.length < 500) {
      await sleep(10)
      const start = performance.now()
      const latency = pool.call('add', { a: 1, b: 1 }, { priority: 90 }).then(() => performance.now() - start)
      if (start >= measureFrom) latencies.push(latency)
    }
    return quantile(await Promise.all(latencies), 0.99)
  }),

  /** Milliseconds for 5,000 calls of 1 ms to two processors, with core for one. */
  async swapping({ interleaved, roundsPerMs }) {
    const { createExecutive } = await import('tpos')
    const processors = ['a.', 'b.'].map((prefix) => ({ module: worker('tpos'), prefix }))
    const tp = await createExecutive({ processors, core: '64MiB' })
    const keywords = Array.from({ length: 5000 }, (_, i) =>
      (interleaved ? i % 2 : i >= 2500) ? 'b.crunch' : 'a.crunch',
    )
    const start = performance.now()
    await Promise.all(keywords.map((keyword) => tp.call(keyword, roundsPerMs)))
    return performance.now() - start
  },

  kernelCost,
  waiterBytes,
  ...durable,
  ...recordTrials,
  ...remote,
  ...valueTrials,
  ...postgres,
  ...groups,
  ...steps,
  lookupTimes,
  prediction,
  simulatorSpeed,
  azureMemory,
}
