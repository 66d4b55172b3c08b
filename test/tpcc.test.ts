import { statSync } from 'node:fs'
import { join } from 'node:path'
import { createExecutive } from 'tpos'
import { beforeAll, describe, expect, test } from 'vitest'
import { readTables, violations } from '../bench/tpcc/conditions.js'
import { tpcc } from '../bench/tpcc/workload.js'
import { folder, root, startWith } from './support/executive.js'
import { isLong } from './support/long.js'
import { newSchema } from './support/postgres.js'
import { newStore } from './support/store.js'

const module = join(root, 'bench/workers/tpcc.js')
const TRANSACTIONS = isLong ? 300 : 150

async function run(host) {
  const workload = tpcc(isLong ? { customers: 30 } : { customers: 10, items: 300 })
  await workload.load(host)
  let left = TRANSACTIONS
  const terminal = async () => {
    while (left-- > 0) await workload.step(host)
  }
  await Promise.all(Array.from({ length: workload.inFlight }, terminal))
  return workload
}

describe('TPC-C-style work with 20 in flight keeps the consistency conditions, and stores what it answered', () => {
  test.each([
    ['on SQLite, in threads', newStore, 'thread'],
    ['on SQLite, in processes', newStore, 'process'],
    ['in memory', () => ':memory:', 'thread'],
    ['on PostgreSQL', newSchema, 'thread'],
  ])('%s', async (_, store, isolation) => {
    const tp = await startWith({ processors: [{ module, isolation }], store: store() })
    const workload = await run(tp)
    await workload.check(tp)
    expect(tp.stats().aborted, 'orders that rolled back').toBeGreaterThan(0)
  })
})

test('the statistics account for every run of a handler, which the benchmark relies on', async () => {
  const runs = join(folder(), 'runs')
  const processors = [{ module: join(root, 'test/fixtures/counted-tpcc.js'), options: runs }]
  const tp = await startWith({ processors, store: newStore() })
  await run(tp)
  const { committed, aborted, conflicts } = tp.stats()
  expect(statSync(runs).size).toBe(committed + aborted + conflicts)
})

describe('the checker', () => {
  const isWaiting = (order) => order.carrier === null
  const plants = [
    [1, "a district's takings that its warehouse lacks", (t) => t.districts[0].ytd++, [1, 9]],
    [2, 'an order number taken and not used', (t) => t.districts[0].nextOrder++, [2]],
    [2, 'a latest order that is not among the waiting', (t) => t.newOrders.pop(), [2, 5, 11]],
    [3, 'a gap among the waiting orders', (t) => t.newOrders.splice(1, 1), [3, 5, 11]],
    [4, 'a line of no order', (t) => t.orderLines.push({ ...t.orderLines[0], o: 9999 }), [4]],
    [5, 'a waiting order that has a carrier', (t) => (t.orders.find(isWaiting).carrier = 1), [5, 7]],
    [6, 'a line under the wrong order', (t) => t.orderLines[0].o++, [6]],
    [7, 'a line left out of a delivery', (t) => (t.orderLines[0].deliveredAt = null), [7]],
    [8, 'takings with no history', (t) => [t.warehouses[0].ytd++, t.districts[0].ytd++], [8, 9]],
    [9, 'a payment under the wrong district', (t) => t.history[0].d++, [9]],
    [10, 'a payment under the wrong customer', (t) => (t.history[0].customer = t.history[1].customer), [10]],
    [11, 'a delivery counted twice', (t) => t.customers[0].deliveryCount++, [11]],
    [12, 'a payment that left the balance as it was', (t) => t.customers[0].ytdPayment++, [12]],
  ]
  const { load, scale } = tpcc({ customers: 10, items: 10 })
  let sound = {}

  beforeAll(async () => {
    const tp = await createExecutive({ processors: [module], store: ':memory:' })
    await load(tp)
    sound = await readTables(tp)
    await tp.close()
  })

  test('finds nothing wrong with the tables as loaded', () => expect(violations(sound, scale)).toEqual([]))

  test.each(plants)('catches a breach of condition %i: %s', (_, __, plant, broken) => {
    const tables = structuredClone(sound)
    plant(tables)
    expect(new Set(violations(tables, scale).map(({ condition }) => condition))).toEqual(new Set(broken))
  })
})
