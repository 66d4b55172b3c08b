// The twelve consistency conditions of clause 3.3.2 of the TPC-C specification, under the clause's own numbers.
import { readTable } from '../tables.js'
import { customerKey, districtKey, orderKey, warehouseKey } from './keys.js'
import { deliveredAtFirst } from './population.js'

const TABLES = ['warehouses', 'districts', 'customers', 'history', 'orders', 'newOrders', 'orderLines', 'stock']

export async function readTables(host) {
  const tables = {}
  for (const table of TABLES) tables[table] = await readTable(host, table)
  return tables
}

export const sum = (rows, field) => rows.reduce((total, row) => total + row[field], 0)
const highest = (rows) => rows.reduce((most, { o }) => Math.max(most, o), 0)
const lowest = (rows) => rows.reduce((least, { o }) => Math.min(least, o), Infinity)

const ofWarehouse = ({ w }) => warehouseKey(w)
const ofDistrict = ({ w, d }) => districtKey(w, d)
const ofCustomer = ({ w, d, c }) => customerKey(w, d, c)
const ofOrder = ({ w, d, o }) => orderKey(w, d, o)

/** Gives a function from a key to the rows that have the key. */
function grouped(rows, keyOf) {
  const groups = new Map()
  for (const row of rows) {
    const key = keyOf(row)
    if (!groups.has(key)) groups.set(key, [])
    groups.get(key).push(row)
  }
  return (key) => groups.get(key) ?? []
}

function* ofWarehouses({ warehouses, districts, history }) {
  const [districtsOf, paymentsOf] = [districts, history].map((rows) => grouped(rows, ofWarehouse))
  for (const warehouse of warehouses) {
    const key = ofWarehouse(warehouse)
    yield [1, key, warehouse.ytd === sum(districtsOf(key), 'ytd')]
    yield [8, key, warehouse.ytd === sum(paymentsOf(key), 'amount')]
  }
}

function* ofDistricts({ districts, orders, newOrders, orderLines, history, customers }, scale) {
  const groups = [orders, newOrders, orderLines, history, customers].map((rows) => grouped(rows, ofDistrict))
  for (const district of districts) {
    const key = ofDistrict(district)
    const [placed, waiting, lines, payments, residents] = groups.map((rowsOf) => rowsOf(key))
    const latest = district.nextOrder - 1
    yield [2, key, latest === highest(placed) && (waiting.length === 0 || latest === highest(waiting))]
    yield [3, key, waiting.length === 0 || highest(waiting) - lowest(waiting) + 1 === waiting.length]
    yield [4, key, sum(placed, 'lineCount') === lines.length]
    yield [9, key, district.ytd === sum(payments, 'amount')]
    // The clause gives a constant, which is true only until the first Delivery, so deliveries are added to it.
    yield [11, key, placed.length - waiting.length === deliveredAtFirst(scale) + sum(residents, 'deliveryCount')]
  }
}

function* ofOrders({ orders, newOrders, orderLines }) {
  const [waitingOf, linesOf] = [newOrders, orderLines].map((rows) => grouped(rows, ofOrder))
  for (const order of orders) {
    const key = ofOrder(order)
    const isWaiting = order.carrier === null
    yield [5, key, waitingOf(key).length === (isWaiting ? 1 : 0)]
    yield [6, key, order.lineCount === linesOf(key).length]
    yield [7, key, linesOf(key).every((line) => (line.deliveredAt === null) === isWaiting)]
  }
}

function* ofCustomers({ customers, orders, orderLines, history }) {
  const buyers = new Map(orders.map((order) => [ofOrder(order), ofCustomer(order)]))
  const delivered = orderLines.filter((line) => line.deliveredAt !== null)
  const deliveredTo = grouped(delivered, (line) => buyers.get(ofOrder(line)))
  const paymentsOf = grouped(history, (payment) => payment.customer)
  for (const customer of customers) {
    const key = ofCustomer(customer)
    const billed = sum(deliveredTo(key), 'amount')
    yield [10, key, customer.balance === billed - sum(paymentsOf(key), 'amount')]
    yield [12, key, customer.balance + customer.ytdPayment === billed]
  }
}

/** Each condition that `tables` breaks, with the key of the warehouse, district, order or customer that breaks it. */
export function violations(tables, scale) {
  return [ofWarehouses, ofDistricts, ofOrders, ofCustomers]
    .flatMap((verdicts) => [...verdicts(tables, scale)])
    .filter(([, , holds]) => !holds)
    .map(([condition, key]) => ({ condition, key }))
}
