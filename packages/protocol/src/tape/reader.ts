import { reviveBinary } from '../binary.js'
import { Cursor } from './cursor.js'
import { Op, type Tape } from './tape.js'

/**
 * V8 turns an object into a slow dictionary when some twenty fields are assigned by computed key, unless it
 * has met that shape before. Defining each field the first time introduces the shape, for rows up to this wide.
 */
const MAX_DEFINED_KEYS = 128

/** The value again. It takes over the blobs that are buffers, and copies those that are views. */
export function readTape(tape: Tape): unknown {
  return new TapeReader(tape).read()
}

class TapeReader {
  private readonly cursor: Cursor
  private readonly keys: string[]
  /** Assigning to a key such as `__proto__` would run a setter, or fail if the prototype is frozen. */
  private readonly isInherited: boolean[]
  private keysMet = 0

  constructor(tape: Tape) {
    this.cursor = new Cursor(tape)
    this.keys = tape.keys
    this.isInherited = tape.keys.map((key) => key in Object.prototype)
  }

  read(): unknown {
    const { cursor } = this
    const op = cursor.byte()
    switch (op) {
      case Op.string:
        return cursor.string()
      case Op.uint8:
        return cursor.byte()
      case Op.int32:
        return cursor.int32()
      case Op.float64:
        return cursor.float64()
      case Op.object:
        return this.object()
      case Op.date:
        return new Date(cursor.float64())
      case Op.true:
        return true
      case Op.false:
        return false
      case Op.null:
        return null
      case Op.array:
        return this.array()
      case Op.numbers:
        return this.numbers()
      case Op.undefined:
        return undefined
      case Op.bigint:
        return BigInt(cursor.string())
      case Op.set:
        return new Set(this.array())
      case Op.map:
        return this.map()
      default:
        return reviveBinary(cursor.string(), cursor.blob())
    }
  }

  private array(): unknown[] {
    const items = new Array<unknown>(this.cursor.count())
    for (let i = 0; i < items.length; i++) items[i] = this.read()
    return items
  }

  /** V8 learns what the arrays made at one place hold. Those made here keep their numbers unboxed. */
  private numbers(): number[] {
    const { cursor } = this
    const items = new Array<number>(cursor.count())
    for (let i = 0; i < items.length; i++) items[i] = cursor.number(cursor.byte())
    return items
  }

  private map(): Map<unknown, unknown> {
    const map = new Map<unknown, unknown>()
    for (let left = this.cursor.count(); left > 0; left--) map.set(this.read(), this.read())
    return map
  }

  private object(): object {
    const { cursor, keys, isInherited } = this
    const fields: Record<string, unknown> = {}
    for (let index = cursor.count() - 1; index >= 0; index = cursor.count() - 1) {
      const key = keys[index] as string
      const isNew = index === this.keysMet && index < MAX_DEFINED_KEYS
      if (isNew) this.keysMet++
      const value = this.read()
      if (!isNew && !isInherited[index]) fields[key] = value
      else Object.defineProperty(fields, key, { value, writable: true, enumerable: true, configurable: true })
    }
    return fields
  }
}
