// Work on records, for an executive and the loop alike. A workload names its processor, fills the store with `load`,
// makes one call and checks the answer with `step`, and, if it writes, compares the store with the answers in `check`.
import assert from 'node:assert/strict'
import { letters, seededRandom } from './random.js'
import { loadRows, readTable } from './tables.js'
import { sum } from './tpcc/conditions.js'
import { tpcc } from './tpcc/workload.js'

const skuOf = (n) => `sku${10_000_000 + n}`
const priceOf = (n) => 100 + (n % 9900)

/** An item is about 150 bytes of JSON more than `textLength`. */
function shop({ items = 100_000, textLength = 80, seed = 1 }) {
  const random = seededRandom(seed)
  function* rows() {
    const text = letters(random, 1000 + textLength)
    for (let n = 0; n < items; n++) {
      const start = random(0, 1000)
      const item = { sku: skuOf(n), name: `Item number ${n}`, cents: priceOf(n), sold: 0, isListed: true }
      const description = text.slice(start, start + textLength)
      yield ['items', item.sku, { ...item, tags: ['home', 'garden'], updatedAt: 1.7e12 + n, description }]
    }
  }
  return { processor: 'shop', inFlight: 16, load: (host) => loadRows(host, rows()), items, random }
}

function read(options) {
  const { items, random, ...base } = shop(options)
  async function step(host) {
    const n = random(0, items - 1)
    assert((await host.call('read', skuOf(n))).cents === priceOf(n))
  }
  return { ...base, step }
}

function page({ limit = 20, ...options }) {
  const { items, random, ...base } = shop(options)
  async function step(host) {
    const n = random(0, items - limit)
    const rows = await host.call('page', { from: skuOf(n), limit })
    assert(rows.length === limit && rows.every(([, item], offset) => item.cents === priceOf(n + offset)))
  }
  return { ...base, step }
}

function reads({ count = 20, ...options }) {
  const { items, random, ...base } = shop(options)
  async function step(host) {
    const skus = []
    let cents = 0
    while (skus.length < count) {
      const n = random(0, items - 1)
      skus.push(skuOf(n))
      cents += priceOf(n)
    }
    assert((await host.call('quote', skus)) === cents)
  }
  return { ...base, inFlight: 1, step }
}

function order({ lines: lineCount = 10, ...options }) {
  const { items, random, ...base } = shop(options)
  const placed = { orders: 0, lines: 0, quantity: 0 }
  async function step(host) {
    const lines = []
    let total = 0
    while (lines.length < lineCount) {
      const n = random(0, items - 1)
      const quantity = random(1, 5)
      lines.push({ sku: skuOf(n), quantity })
      total += quantity * priceOf(n)
      placed.quantity += quantity
    }
    placed.lines += lineCount
    const id = `o${100_000_000 + ++placed.orders}`
    assert((await host.call('order', { id, customer: random(1, 10_000), lines })) === total)
  }
  async function check(host) {
    const orders = (await readTable(host, 'orders')).length
    const lines = (await readTable(host, 'lines')).length
    assert.deepEqual({ orders, lines, quantity: sum(await readTable(host, 'items'), 'sold') }, placed)
  }
  return { ...base, step, check }
}

function transfer({ accounts = 100_000, seed = 1 }) {
  const OPENING_CENTS = 1000
  const random = seededRandom(seed)
  let made = 0
  return {
    processor: 'bank',
    inFlight: 1,
    load: (host) => host.call('open', { from: 0, to: accounts, cents: OPENING_CENTS }),
    step(host) {
      const from = random(0, accounts - 1)
      const to = (from + random(1, accounts - 1)) % accounts
      return host.call('transfer', { id: `${1e9 + ++made}`, from: `a${from}`, to: `a${to}`, cents: random(1, 100) })
    },
    check: async (host) => assert.equal(await host.call('total'), accounts * OPENING_CENTS),
  }
}

export const workloads = { read, page, reads, order, transfer, tpcc }
