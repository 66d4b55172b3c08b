import { type Binary, type Blob, binaryType, blobOf, sizeOfBlob } from '../binary.js'
import { integerSize, numberSize } from '../size/number-size.js'
import { isPlain, kindOf, MAX_DEPTH, TAG } from '../tagger.js'
import { KeyTable } from './key-table.js'
import { OpBuffer } from './op-buffer.js'
import { Op, sizeOfTape, type Tape } from './tape.js'

/** The bytes of `{"$tpos":"","value":}`, which a tag has beside its type and its value. */
const TAG_BYTES = TAG.length + 16
const UNDEFINED_BYTES = TAG.length + 16

/** What a character takes at most, as in \u0001. */
const MAX_CHARACTER_BYTES = 6

/** A date outside these years has a sign and six digits for its year. */
const YEAR_0_MS = -62_167_219_200_000
const YEAR_10000_MS = 253_402_300_800_000

/** Not imported, since V8 drops the call inside `for…in` only if it can see which function this is. */
const { hasOwnProperty: hasOwn } = Object.prototype
const { getTime, toJSON } = Date.prototype
/** Some programs replace `toJSON`, and its text is what a date travels as. */
const standardToJson = new Date(1).toJSON() === '1970-01-01T00:00:00.001Z' ? toJSON : undefined

/**
 * A value as a tape whose blobs are borrowed. Gives nothing for a value that must be refused, or that JSON would treat
 * in some rare way. The caller then writes JSON, so those rules and the text of the errors live in the `Tagger` alone.
 */
export function writeTape(value: unknown, maxBytes: number, shares = false): Tape | undefined {
  try {
    return new TapeWriter(maxBytes, shares).tape(value)
  } catch {
    return undefined
  }
}

function giveUp(): never {
  throw new Error('the value is left to JSON')
}

/** Each method writes a part of the value, and adds to `size` the bytes that the part has as JSON, strings apart. */
class TapeWriter {
  private readonly ops = new OpBuffer()
  private readonly keys = new KeyTable()
  private readonly strings: string[] = []
  private readonly blobs: Blob[] = []
  private size = 0
  private characters = 0

  constructor(
    private readonly maxBytes: number,
    private readonly shares: boolean,
  ) {}

  tape(value: unknown): Tape {
    this.write(value, 0)
    this.expect(0)
    const { strings, blobs, size, maxBytes } = this
    // The strings come last: V8's serializer doubles its buffer, and copies it, for what follows a long string.
    const tape = { restBytes: size, stringBytes: -1, keys: this.keys.keys, blobs, ops: this.ops.finish(), strings }
    // Most values fit however their strings are escaped, and need no count.
    const mostBytes = size + 2 * strings.length + MAX_CHARACTER_BYTES * this.characters
    return mostBytes <= maxBytes || sizeOfTape(tape) <= maxBytes ? tape : giveUp()
  }

  /** Ends the walk of a value that is too large, even one that repeats its parts exponentially. */
  private expect(moreBytes: number): void {
    if (this.size + this.characters + moreBytes > this.maxBytes) giveUp()
  }

  private write(value: unknown, depth: number): void {
    if (typeof value === 'string') this.string(Op.string, value)
    else if (typeof value === 'number') this.number(value)
    else if (typeof value === 'object' && value !== null) {
      if (depth >= MAX_DEPTH) giveUp()
      if (Array.isArray(value)) this.array(value, depth)
      else this.object(value, depth)
    } else if (value === true) this.constant(Op.true, 4)
    else if (value === false) this.constant(Op.false, 5)
    else if (value === null) this.constant(Op.null, 4)
    else if (value === undefined) this.constant(Op.undefined, UNDEFINED_BYTES)
    else if (typeof value === 'bigint') this.bigint(String(value))
    else giveUp()
  }

  private constant(op: number, bytes: number): void {
    this.ops.byte(op)
    this.size += bytes
  }

  private string(op: number, text: string): void {
    this.ops.byte(op)
    this.strings.push(text)
    this.characters += text.length
  }

  private bigint(digits: string): void {
    this.expect(digits.length)
    this.string(Op.bigint, digits)
    this.size += TAG_BYTES + 'BigInt'.length
  }

  private number(n: number): void {
    if ((n | 0) === n && !Object.is(n, -0)) {
      this.ops.integer(n | 0)
      this.size += integerSize(n | 0)
      return
    }
    this.ops.float64(Op.float64, n)
    if (n !== 0 && Number.isFinite(n)) this.size += numberSize(n)
    else
      this.size +=
        TAG_BYTES + 'Number'.length + (n === 0 ? '"-0"' : n > 0 ? '"Infinity"' : n < 0 ? '"-Infinity"' : '"NaN"').length
  }

  private array(items: unknown[], depth: number): void {
    if (typeof (items as { toJSON?: unknown }).toJSON === 'function') giveUp()
    const start = this.ops.length
    const { length } = items
    this.open(Op.array, length)
    let i = typeof items[0] === 'number' ? this.leadingNumbers(items, length) : 0
    if (i > 0 && i === length) this.ops.replace(start, Op.numbers)
    for (; i < length; i++) this.write(items[i], depth + 1)
  }

  private open(op: number, length: number): void {
    this.constant(op, Math.max(2, length + 1))
    this.expect(length)
    this.ops.count(length)
  }

  /** A loop of its own sees little but arrays of numbers, which V8 then reads without boxing each. */
  private leadingNumbers(items: unknown[], length: number): number {
    for (let i = 0; i < length; i++) {
      const item = items[i]
      if (typeof item !== 'number') return i
      this.number(item)
    }
    return length
  }

  private object(value: object, depth: number): void {
    const prototype = Object.getPrototypeOf(value)
    if (prototype === Date.prototype && (value as Date).toJSON === standardToJson) this.date(getTime.call(value))
    else if (isPlain(prototype)) this.fields(value as Record<string, unknown>, depth)
    else this.instance(value, depth)
  }

  private fields(fields: Record<string, unknown>, depth: number): void {
    if (typeof fields.toJSON === 'function' || fields[TAG] !== undefined) giveUp()
    const { ops, keys } = this
    this.constant(Op.object, 1)
    const start = ops.length
    for (const key in fields) {
      if (!hasOwn.call(fields, key)) continue
      const index = keys.indexOf(key)
      ops.count(index + 1)
      this.size += keys.sizes[index] as number
      this.write(fields[key], depth + 1)
    }
    if (ops.length === start) this.size++
    ops.count(0)
    this.expect(0)
  }

  private date(time: number): void {
    this.ops.float64(Op.date, time)
    const textBytes = time >= YEAR_0_MS && time < YEAR_10000_MS ? 26 : Number.isNaN(time) ? 'null'.length : 29
    this.size += TAG_BYTES + 'Date'.length + textBytes
  }

  private instance(value: object, depth: number): void {
    const kind = kindOf(value)
    if (kind === 'Date') {
      // It is of a subclass or another realm.
      const time = getTime.call(value)
      if (!standardToJson || (value as Date).toJSON() !== toJSON.call(new Date(time))) giveUp()
      this.date(time)
    } else if (kind === 'Map' || kind === 'Set') {
      const items = [...(value as Set<unknown>)]
      this.size += TAG_BYTES + kind.length
      this.open(kind === 'Map' ? Op.map : Op.set, items.length)
      if (kind === 'Set') for (const item of items) this.write(item, depth + 1)
      else for (const item of items) this.pair(item, depth + 1)
    } else this.binary(binaryType(value, kind, this.shares) ?? giveUp(), blobOf(value as Binary, this.shares))
  }

  private pair(entry: unknown, depth: number): void {
    if (depth >= MAX_DEPTH || !Array.isArray(entry) || entry.length !== 2) giveUp()
    this.size += '[,]'.length
    this.write(entry[0], depth + 1)
    this.write(entry[1], depth + 1)
  }

  private binary(type: string, blob: Blob): void {
    this.string(Op.binary, type)
    // The type is counted among the strings, with its quotes.
    this.size += TAG_BYTES - 2 + integerSize(this.blobs.length) + sizeOfBlob(blob)
    this.blobs.push(blob)
  }
}
