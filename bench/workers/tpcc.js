// Five transactions in the style of TPC-C, written plainly: rows are objects, and each read is awaited in turn.
// Money is in cents. w, d, c, o and i number a warehouse, a district, a customer, an order and an item.
import { defineProcessor } from 'tpos/processor'
import { tableKeywords } from '../tables.js'
import {
  customerKey,
  customerOrderKey,
  DISTRICTS,
  districtKey,
  historyKey,
  itemKey,
  lineKey,
  namePrefix,
  orderKey,
  stockKey,
  warehouseKey,
} from '../tpcc/keys.js'

/** By number, or the middle one of those with a last name. */
async function findCustomer({ w, d, c, last }, tx) {
  if (last === undefined) return tx.get('customers', customerKey(w, d, c))
  const namesakes = await tx.scan('customersByName', { prefix: namePrefix(w, d, last) })
  const [, middle] = namesakes[Math.ceil(namesakes.length / 2) - 1]
  return tx.get('customers', customerKey(w, d, middle))
}

async function newOrder({ w, d, c, lines }, tx) {
  const warehouse = await tx.get('warehouses', warehouseKey(w))
  const district = await tx.get('districts', districtKey(w, d))
  const customer = await tx.get('customers', customerKey(w, d, c))
  const o = district.nextOrder++
  tx.put('districts', districtKey(w, d), district)
  const isLocal = lines.every(({ supplier }) => supplier === w)
  tx.put('orders', orderKey(w, d, o), {
    w,
    d,
    o,
    c,
    enteredAt: Date.now(),
    carrier: null,
    lineCount: lines.length,
    isLocal,
  })
  tx.put('newOrders', orderKey(w, d, o), { w, d, o })
  tx.put('ordersByCustomer', customerOrderKey(w, d, c, o), o)

  const sold = []
  for (const { i, supplier, quantity } of lines) {
    const item = await tx.get('items', itemKey(i))
    if (!item) return tx.abort(`there is no item ${i}`)
    const stock = await tx.get('stock', stockKey(supplier, i))
    stock.quantity += stock.quantity >= quantity + 10 ? -quantity : 91 - quantity
    stock.ytd += quantity
    stock.orderCount++
    if (supplier !== w) stock.remoteCount++
    tx.put('stock', stockKey(supplier, i), stock)
    const n = sold.length + 1
    const amount = quantity * item.price
    const info = stock.info[d - 1]
    tx.put('orderLines', lineKey(w, d, o, n), { w, d, o, n, i, supplier, quantity, amount, deliveredAt: null, info })
    const isBrand = item.data.includes('ORIGINAL') && stock.data.includes('ORIGINAL')
    sold.push({ name: item.name, price: item.price, amount, inStock: stock.quantity, isBrand })
  }
  const net = sold.reduce((sum, { amount }) => sum + amount, 0) * (1 - customer.discount)
  const total = Math.round(net * (1 + warehouse.tax + district.tax))
  return { o, last: customer.last, credit: customer.credit, total, lines: sold }
}

async function payment({ id, w, d, payer, amount }, tx) {
  const warehouse = await tx.get('warehouses', warehouseKey(w))
  warehouse.ytd += amount
  tx.put('warehouses', warehouseKey(w), warehouse)
  const district = await tx.get('districts', districtKey(w, d))
  district.ytd += amount
  tx.put('districts', districtKey(w, d), district)

  const customer = await findCustomer(payer, tx)
  customer.balance -= amount
  customer.ytdPayment += amount
  customer.paymentCount++
  const key = customerKey(customer.w, customer.d, customer.c)
  if (customer.credit === 'BC') customer.data = `${key} ${w} ${d} ${amount} ${customer.data}`.slice(0, 500)
  tx.put('customers', key, customer)
  const data = `${warehouse.name}    ${district.name}`
  tx.put('history', historyKey(id), { w, d, customer: key, amount, at: Date.now(), data })
  const { c, first, last, address, credit, balance } = customer
  return { warehouse: warehouse.address, district: district.address, c, first, last, address, credit, balance }
}

async function orderStatus(who, tx) {
  const { w, d, c, first, last, balance } = await findCustomer(who, tx)
  const [[, o]] = await tx.scan('ordersByCustomer', { prefix: `${customerKey(w, d, c)}/`, reverse: true, limit: 1 })
  const order = await tx.get('orders', orderKey(w, d, o))
  const lines = await tx.scan('orderLines', { prefix: `${orderKey(w, d, o)}/` })
  return { first, last, balance, order, lines: lines.map(([, line]) => line) }
}

/** Delivers the oldest waiting order of every district, and gives those orders' keys. */
async function delivery({ w, carrier }, tx) {
  const delivered = []
  for (let d = 1; d <= DISTRICTS; d++) {
    const [oldest] = await tx.scan('newOrders', { prefix: `${districtKey(w, d)}/`, limit: 1 })
    if (!oldest) continue
    const [key] = oldest
    tx.delete('newOrders', key)
    const order = await tx.get('orders', key)
    tx.put('orders', key, { ...order, carrier })
    let amount = 0
    for (const [keyOfLine, line] of await tx.scan('orderLines', { prefix: `${key}/` })) {
      amount += line.amount
      tx.put('orderLines', keyOfLine, { ...line, deliveredAt: Date.now() })
    }
    const customer = await tx.get('customers', customerKey(w, d, order.c))
    customer.balance += amount
    customer.deliveryCount++
    tx.put('customers', customerKey(w, d, order.c), customer)
    delivered.push(key)
  }
  return delivered
}

/** How many of the items in a district's last 20 orders are low in stock. */
async function stockLevel({ w, d, threshold }, tx) {
  const { nextOrder } = await tx.get('districts', districtKey(w, d))
  const from = orderKey(w, d, Math.max(1, nextOrder - 20))
  const lines = await tx.scan('orderLines', { from, to: orderKey(w, d, nextOrder) })
  let low = 0
  for (const i of new Set(lines.map(([, line]) => line.i))) {
    const stock = await tx.get('stock', stockKey(w, i))
    if (stock.quantity < threshold) low++
  }
  return low
}

export default defineProcessor({
  name: 'tpcc',
  keywords: { newOrder, payment, orderStatus, delivery, stockLevel, ...tableKeywords },
})
