// The rows that the TPC-C-style workload starts from.
import { letters } from '../random.js'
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
} from './keys.js'

const FIRST_PAYMENT = 1000
const OPENED_AT = Date.UTC(2020, 0)
const SYLLABLES = ['BAR', 'OUGHT', 'ABLE', 'PRI', 'PRES', 'ESE', 'ANTI', 'CALLY', 'ATION', 'EING']

export const lastName = (n) => [...`${n}`.padStart(3, '0')].map((digit) => SYLLABLES[digit]).join('')

/** As in the specification, there are three customers to a last name, and seven orders in ten start as delivered. */
export const nameCount = ({ customers }) => Math.ceil(customers / 3)
export const deliveredAtFirst = ({ customers }) => Math.floor(customers * 0.7)

/** The specification's NURand, which favours some numbers from `low` to `high`. Its constant C is 7 throughout. */
export const skewed = (random, a, low, high) => (((random(0, a) | random(low, high)) + 7) % (high - low + 1)) + low

const address = (random) => ({
  street: [letters(random, 10, 20), letters(random, 10, 20)],
  city: letters(random, 10, 20),
  state: letters(random, 2),
  zip: `${random(1000, 9999)}11111`,
})

const site = (random) => ({ name: letters(random, 6, 10), address: address(random), tax: random(0, 2000) / 10_000 })
const description = (random) => letters(random, 26, 42) + (random(1, 10) === 1 ? 'ORIGINAL' : '')

function* customerRows(random, scale, w, d, c) {
  const names = nameCount(scale)
  const first = letters(random, 8, 16)
  const last = lastName(c <= names ? c - 1 : skewed(random, 255, 0, names - 1))
  const key = customerKey(w, d, c)
  const person = { w, d, c, first, last, address: address(random), phone: letters(random, 16), since: OPENED_AT }
  const terms = { credit: random(1, 10) === 1 ? 'BC' : 'GC', limit: 5_000_000, discount: random(0, 5000) / 10_000 }
  const account = { balance: -FIRST_PAYMENT, ytdPayment: FIRST_PAYMENT, paymentCount: 1, deliveryCount: 0 }
  yield ['customers', key, { ...person, ...terms, ...account, data: letters(random, 300, 500) }]
  yield ['customersByName', `${namePrefix(w, d, last)}${first}/${c}`, c]
  const paid = { w, d, customer: key, amount: FIRST_PAYMENT, at: OPENED_AT, data: letters(random, 12, 24) }
  yield ['history', `${historyKey(0)}/${key}`, paid]
}

function* orderRows(random, scale, w, d, o, c) {
  const isDelivered = o <= deliveredAtFirst(scale)
  const lineCount = random(5, 15)
  const carrier = isDelivered ? random(1, 10) : null
  yield ['orders', orderKey(w, d, o), { w, d, o, c, enteredAt: OPENED_AT, carrier, lineCount, isLocal: true }]
  yield ['ordersByCustomer', customerOrderKey(w, d, c, o), o]
  if (!isDelivered) yield ['newOrders', orderKey(w, d, o), { w, d, o }]
  for (let n = 1; n <= lineCount; n++) {
    const line = { w, d, o, n, i: random(1, scale.items), supplier: w, quantity: 5 }
    const [amount, deliveredAt] = isDelivered ? [0, OPENED_AT] : [random(1, 999_999), null]
    yield ['orderLines', lineKey(w, d, o, n), { ...line, amount, deliveredAt, info: letters(random, 24) }]
  }
}

function* districtRows(random, scale, w, d) {
  const { customers } = scale
  const ytd = customers * FIRST_PAYMENT
  yield ['districts', districtKey(w, d), { w, d, ...site(random), ytd, nextOrder: customers + 1 }]
  for (let c = 1; c <= customers; c++) yield* customerRows(random, scale, w, d, c)
  const withoutOrder = Array.from({ length: customers }, (_, index) => index + 1)
  for (let o = 1; o <= customers; o++) {
    const [c] = withoutOrder.splice(random(0, withoutOrder.length - 1), 1)
    yield* orderRows(random, scale, w, d, o, c)
  }
}

/** `scale.customers` is for each district, and every customer starts with one order and one payment. */
export function* population(random, scale) {
  for (let i = 1; i <= scale.items; i++) {
    const item = { i, name: letters(random, 14, 24), price: random(100, 10_000), data: description(random) }
    yield ['items', itemKey(i), item]
  }
  for (let w = 1; w <= scale.warehouses; w++) {
    yield ['warehouses', warehouseKey(w), { w, ...site(random), ytd: DISTRICTS * scale.customers * FIRST_PAYMENT }]
    for (let i = 1; i <= scale.items; i++) {
      const counts = { quantity: random(10, 100), ytd: 0, orderCount: 0, remoteCount: 0 }
      const info = Array.from({ length: DISTRICTS }, () => letters(random, 24))
      yield ['stock', stockKey(w, i), { w, i, ...counts, info, data: description(random) }]
    }
    for (let d = 1; d <= DISTRICTS; d++) yield* districtRows(random, scale, w, d)
  }
}
