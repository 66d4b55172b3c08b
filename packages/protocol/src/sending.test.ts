import { deserialize, serialize } from 'node:v8'
import { runInNewContext } from 'node:vm'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import * as model from '../../../test/support/model-codec.js'
import * as codec from './index.js'

const { decode, decodeUntrusted, encodeToSend, toText } = codec
const LONG = 'a "long" line\n'.repeat(300)
const isTape = (encoded) => typeof encoded === 'object' && 'ops' in encoded

/** All that can be seen of sending a value. The text of the arrival shows the order of its keys. */
function outcome({ decode, sizeOf, toText }, encode, value, limit) {
  try {
    const encoded = encode(value, 'input', limit)
    const arrival = decode(deserialize(serialize(encoded)))
    return {
      size: sizeOf(encoded),
      text: toText(encoded),
      arrival,
      again: model.toText(model.borrow(arrival, '', 1e9)),
    }
  } catch (error) {
    return { refusal: `${error.code} ${error.message}` }
  }
}

function expectAsModel(value, limit = 1e7) {
  const expected = outcome(model, model.encode, value, limit)
  expect(outcome(codec, encodeToSend, value, limit)).toStrictEqual(expected)
  expect(outcome(codec, codec.encode, value, limit)).toStrictEqual(expected)
  return expected
}

const unit = fc.oneof(fc.constantFrom(...'ab"\\\n\0é€😀', '\ud800', '\udc00'), fc.string({ maxLength: 1 }))
const text = fc.tuple(fc.string({ unit }), fc.constantFrom(1, 1, 1, 20, 900)).map(([piece, n]) => piece.repeat(n))
const number = fc.oneof(
  fc.double(),
  fc.integer(),
  fc.integer({ min: -300, max: 300 }),
  fc.integer().map((n) => n / 100),
)
const leaves = [
  text,
  number,
  fc.constantFrom(null, undefined, true, false, -0),
  fc.date(),
  fc.bigInt(),
  fc.array(number),
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  fc.int16Array(),
]
const plainKey = fc.oneof(fc.string({ unit }), fc.constantFrom('id', 'ops', '7', '__proto__', 'toJSON', 'valueOf'))
const anything = (values, key) =>
  fc.anything({
    values,
    key,
    maxDepth: 3,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withSparseArray: true,
  })

test('a value has the arrival, stored text and size that JSON gives it, and meets the limit at the same byte', () => {
  const key = fc.oneof({ arbitrary: plainKey, weight: 20 }, fc.constantFrom('$tpos', 'value'))
  fc.assert(
    fc.property(anything(leaves, key), fc.nat(300), (part, copies) => {
      for (const value of [part, { part, LONG }, Array(copies % 7 ? 2 : copies).fill(part)]) {
        const { size } = expectAsModel(value, 1e9)
        if (size > 1e5 || size === 0) continue
        expect(expectAsModel(value, size).refusal).toBeUndefined()
        expect(expectAsModel(value, size - 1).refusal).toMatch(/^TOO_LARGE/)
      }
    }),
  )
})

test('a long string travels beside the rest, whatever the rest is', () => {
  fc.assert(fc.property(anything(leaves, plainKey), (part) => isTape(encodeToSend([part, LONG], 'input', 1e9))))
})

test('a value is refused with the same words, whichever fault comes first', () => {
  class Money {}
  const loop = { LONG, items: [] }
  loop.items.push(loop)
  const unreadable = Object.defineProperty({}, 'x', { enumerable: true, get: () => JSON.parse('{') })
  const faults = [() => {}, Symbol('s'), new Money(), Promise.resolve(), /x/, loop, unreadable]
  const fault = fc.nat(faults.length - 1).map((i) => faults[i])
  fc.assert(
    fc.property(anything([...leaves, fault], plainKey), fc.nat(12_000), (part, limit) => {
      for (const value of [part, [LONG, part], [part, LONG]]) expectAsModel(value, limit)
    }),
  )
})

const nested = (depth, wrap, core = 0) => Array.from({ length: depth }).reduce(wrap, core)
const hidden = (key, value) => Object.defineProperty({ a: 1 }, key, { value })

test.each(
  Object.entries({
    'a getter': Object.defineProperty({}, 'total', { enumerable: true, get: () => 5 }),
    'a Proxy': new Proxy({ 1: 'a', b: [new Proxy([1, 2], {})] }, { ownKeys: () => ['b', '1'] }),
    'a Proxy of a Date': new Proxy(new Date(5), {}),
    'extra properties of an array': Object.assign([1, 2], { note: 'x' }),
    'an array with toJSON': Object.assign([1, 2], { toJSON: () => 'x' }),
    'a subclass of Array': class List extends Array {}.of(1, 'a'),
    'a subclass of Date': new (class Day extends Date {})(5),
    'a Date with its own toJSON': Object.assign(new Date(5), { toJSON: () => '2020-01-01' }),
    'dates at the ends of four-digit years': [-62167219200001, -62167219200000, 253402300799999, 253402300800000].map(
      (ms) => new Date(ms),
    ),
    'a hidden toJSON': hidden('toJSON', () => 'x'),
    'a hidden tag': hidden('$tpos', 'Date'),
    'a tag without a type': { $tpos: undefined },
    'inherited fields': Object.create(Object.assign(Object.create(null), { inherited: 1 })),
    'another realm': runInNewContext('({ a: [new Date(5), new Map([[1, new Set([2])]]), new Uint8Array(2)] })'),
    'the shape of a tape': { ops: new ArrayBuffer(1), keys: [], strings: ['x'], blobs: [], restBytes: 1 },
    'thousands of keys': [0, 1].map(() => Object.fromEntries(Array.from({ length: 3000 }, (_, i) => [`k${i}`, i]))),
    'hundreds of buffers': Array.from({ length: 300 }, (_, i) => Buffer.of(i)),
    'megabytes of numbers': Array.from({ length: 300_000 }, (_, i) => i / 7),
    'the deepest nesting': nested(254, (inner) => [inner], new Date(5)),
    'nesting too deep': nested(255, (inner) => [inner], new Date(5)),
    'maps too deep': nested(128, (inner) => new Map([[1, inner]])),
    'exponential repeats': nested(100, (inner) => ({ a: inner, b: inner })),
    'a vast empty array': new Array(2 ** 31),
  }),
)('beside a long string, JSON and the tape agree on %s', (_, part) => {
  expectAsModel([LONG, part])
})

test('a tape is a snapshot, can be read twice, and gives two objects for one that appears twice', () => {
  const row = { at: new Date(5), list: [1.5], bytes: Buffer.from('abc') }
  const encoded = encodeToSend([LONG, row, row], 'input', 1e6)
  row.at.setTime(6)
  row.list[0] = 2
  row.bytes.fill(0)
  encodeToSend([2.5, LONG], 'input', 1e6)
  const [, first, second] = decode(encoded)
  expect(first).toStrictEqual({ at: new Date(5), list: [1.5], bytes: Buffer.from('abc') })
  expect([first === second, first.at === second.at]).toEqual([false, false])
  expect(decode(encoded)[2]).toStrictEqual(first)
})

test('a getter may send a value of its own in the middle of a walk', () => {
  const get = () => decode(encodeToSend([7, 8, LONG], 'input', 1e6))[1]
  const value = [LONG, 1, Object.defineProperty({}, 'n', { enumerable: true, get }), 2]
  expect(decode(encodeToSend(value, 'input', 1e6))).toEqual([LONG, 1, { n: 8 }, 2])
})

test('small values, and values that will be stored, stay JSON', () => {
  expect(encodeToSend({ a: 1 }, 'input', 1e6)).toBe('{"a":1}')
  expect(encodeToSend(LONG, 'input', 1e6, true)).toBe(JSON.stringify(LONG))
  expect(toText({ text: '[1]', blobs: [] })).toBe('[1]')
})

test('text that has the shape of a tape is read as the plain object that it is', () => {
  const value = { ops: [8], keys: [], strings: ['x'], blobs: [], restBytes: 3 }
  expect(decodeUntrusted(JSON.stringify(value))).toEqual(value)
})
