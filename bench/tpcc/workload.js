// A workload in the style of TPC-C. It is scaled down and has no pauses, so its figures are not TPC results.
import assert from 'node:assert/strict'
import { seededRandom } from '../random.js'
import { loadRows } from '../tables.js'
import { readTables, sum, violations } from './conditions.js'
import { DISTRICTS } from './keys.js'
import { population } from './population.js'
import { requests } from './requests.js'

export function tpcc({ warehouses = 2, items = 1000, customers = 300, seed = 1 } = {}) {
  const scale = { warehouses, items, customers }
  const nextRequest = requests(seededRandom(seed + 1), scale)
  const answered = { orders: 0, quantity: 0, payments: 0, deliveries: 0 }

  const tally = {
    newOrder({ lines }, result) {
      assert.equal(result.lines.length, lines.length)
      answered.orders++
      answered.quantity += sum(lines, 'quantity')
    },
    payment: () => answered.payments++,
    orderStatus: (_, { order, lines }) => assert.equal(lines.length, order.lineCount),
    delivery(_, delivered) {
      answered.deliveries += delivered.length
    },
    stockLevel: (_, low) => assert(low >= 0 && low <= 20 * 15),
  }

  return {
    processor: 'tpcc',
    inFlight: 20,
    scale,
    load: (host) => loadRows(host, population(seededRandom(seed), scale)),

    async step(host) {
      const [keyword, input] = nextRequest()
      const call = host.call(keyword, input)
      if (input.lines?.at(-1).i > items) await assert.rejects(call, { code: 'ABORTED' })
      else tally[keyword](input, await call)
    },

    async check(host) {
      const tables = await readTables(host)
      assert.deepEqual(violations(tables, scale), [])
      // The conditions would also hold if whole transactions were lost or repeated, and they leave out the stock.
      const loaded = warehouses * DISTRICTS * customers
      const stored = {
        orders: tables.orders.length - loaded,
        quantity: sum(tables.stock, 'ytd'),
        payments: tables.history.length - loaded,
        deliveries: sum(tables.customers, 'deliveryCount'),
      }
      assert.deepEqual(stored, answered)
    },
  }
}
