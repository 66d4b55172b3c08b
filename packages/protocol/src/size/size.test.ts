import fc from 'fast-check'
import { expect, test } from 'vitest'
import { createEscapeCounter } from './escape-counter.js'
import { numberSize } from './number-size.js'
import { stringSize, stringsSize } from './string-size.js'

const jsonBytes = (value) => Buffer.byteLength(JSON.stringify(value))
const miscounted = (values, size) => values.filter((value) => size(value) !== jsonBytes(value))

test('the escape counter assembles, so long text is not left to the loop', () => {
  expect(createEscapeCounter()).toBeDefined()
})

test('every UTF-16 unit is counted as JSON writes it, in short text and in long', () => {
  const units = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code))
  const texts = units.flatMap((unit, i) => [unit, `${'x'.repeat(65 + (i % 37))}${unit}`])
  expect(miscounted(texts, stringSize)).toEqual([])
})

test('text of any length and mixture is counted as JSON writes it', () => {
  const narrow = [...'a"\\\n\t\0\x0b\x1f\x7f\x80ÿ']
  const wide = [...narrow, '\u0100', '\u0122', '\u07ff', '\u0800', '\uffff', '\ud800', '\udbff', '\udc00', '😀']
  const texts = (units) => fc.array(fc.tuple(fc.string({ unit: fc.constantFrom(...units) }), fc.nat(3000)))
  fc.assert(
    fc.property(fc.oneof(texts(narrow), texts(wide)), (runs) => {
      const parts = runs.flatMap(([piece, times]) => (times % 2 ? piece.repeat(times) : Array(times).fill(piece)))
      expect(stringSize(parts.join(''))).toBe(jsonBytes(parts.join('')))
      expect(stringsSize(parts)).toBe(parts.reduce((sum, part) => sum + jsonBytes(part), 0))
    }),
  )
})

test('surrogates are counted wherever a long text is cut for counting', () => {
  const pieces = ['😀', '\ud800😀', '😀\udc00', '\ud800']
  const texts = pieces.flatMap((piece) => [0, 1, 2].map((shift) => 'x'.repeat(shift) + piece.repeat(40_000)))
  expect(miscounted(texts, stringSize).length).toBe(0)
})

test('a number is counted as it prints', () => {
  const decimal = fc
    .tuple(fc.bigInt(-(10n ** 18n), 10n ** 18n), fc.integer({ min: 1, max: 19 }), fc.integer({ min: -26, max: 8 }))
    .map(([digits, kept, exponent]) => Number(`${`${digits}`.slice(0, kept + 1)}e${exponent}`))
  const double = fc.double({ noNaN: true, noDefaultInfinity: true })
  const numbers = fc.array(fc.oneof(decimal, double, fc.maxSafeInteger()), { minLength: 200, maxLength: 200 })
  fc.assert(fc.property(numbers, (list) => void expect(miscounted(list, numberSize)).toEqual([])))
})

test('the neighbours of each power of two and of ten are counted as they print', () => {
  const neighbours = (n) => {
    const [bits] = new BigInt64Array(Float64Array.of(n).buffer)
    return [...new Float64Array(BigInt64Array.from({ length: 201 }, (_, i) => bits + BigInt(i - 100)).buffer)]
  }
  const powers = Array.from({ length: 160 }, (_, i) => [2 ** (i - 80), Number(`1e${i - 80}`)]).flat()
  expect(miscounted(powers.flatMap(neighbours), numberSize)).toEqual([])
})
