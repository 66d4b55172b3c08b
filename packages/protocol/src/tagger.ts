import { type Binary, type Blob, binaryType, blobOf, sizeOfBlob } from './binary.js'
import { type ErrorCode, messageOf } from './errors.js'

/** Marks an object that stands for a value JSON lacks: `{ "$tpos": "Date", "value": 0 }`. */
export const TAG = '$tpos'

export const MAX_DEPTH = 256

/** Why a value was refused. It collects the way to the culprit while the walk unwinds, so success pays nothing. */
export class Refusal {
  readonly path: (string | number)[] = []
  readonly holders: object[] = []

  constructor(
    readonly code: ErrorCode,
    /** Empty when the value as a whole is too large. */
    readonly reason: string,
  ) {}
}

export const UNSHAREABLE =
  'is a SharedArrayBuffer, which only the input or result of a call to a thread can share, and only without a key. To send its bytes, give a typed array on it'

/** The time that JSON takes over a part, beyond its bytes. One unit is what a character of a string takes. */
const EFFORT = { fraction: 32, date: 192 }

/** The items of a list from which the effort of the whole is estimated. */
const SAMPLE = 2

/** Inside `for…in`, V8 can drop a call of this function, and cannot drop `Object.hasOwn`. */
const { hasOwnProperty: hasOwn } = Object.prototype

/** The last test admits the plain objects of other realms, and the bare ones that parsers make. */
export const isPlain = (prototype: object | null): boolean =>
  prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null

/** An object's built-in tag, such as `Date`. */
export const kindOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1)

const tagged = (type: string, value?: unknown): object => ({ [TAG]: type, value })

/**
 * Turns a value into one that `JSON.stringify` writes without loss. Plain JSON comes back as the
 * same object, uncopied. Binary values are set aside in `blobs`, uncopied too.
 */
export class Tagger {
  blobs: Blob[] | undefined

  constructor(
    /** Bytes still allowed. It also ends the walk of a value that repeats its parts exponentially. */
    private room: number,
    /** Effort still allowed. Once it is spent the walk skips all that is left, since a throw takes microseconds. */
    private patience: number,
    /** Shared memory is to be shared, and not copied. */
    private readonly shares: boolean,
  ) {}

  /** If so, what the walk gave or threw means nothing. */
  get hasGivenUp(): boolean {
    return this.patience < 0
  }

  tag(value: unknown, depth: number): unknown {
    this.spend(typeof value === 'string' ? value.length : 1)
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return value
      case 'number':
        if (Object.is(value, -0)) return tagged('Number', '-0')
        if (Number.isInteger(value)) return value
        this.patience -= EFFORT.fraction
        return Number.isFinite(value) ? value : tagged('Number', String(value))
      case 'object':
        if (value === null || this.hasGivenUp) return null
        if (depth >= MAX_DEPTH) throw new Refusal('TOO_LARGE', `is nested more than ${MAX_DEPTH} levels deep`)
        return Array.isArray(value) ? this.array(value, depth) : this.object(value, depth)
      case 'undefined':
        this.spend(TAG.length)
        return tagged('Undefined')
      case 'bigint':
        return tagged('BigInt', String(value))
      default:
        throw new Refusal('BAD_VALUE', `is a ${typeof value}`)
    }
  }

  private spend(bytes: number): void {
    this.room -= bytes
    this.patience -= bytes
    if (this.room < 0) throw new Refusal('TOO_LARGE', '')
  }

  private array(items: unknown[], depth: number, holder: object = items): unknown[] {
    this.spend(Math.max(0, items.length - 1))
    // A copy sheds a `toJSON` that would otherwise speak for the array.
    let out = 'toJSON' in items ? Array.from(items) : items
    const { patience } = this
    let i = 0
    try {
      for (; i < items.length && !this.hasGivenUp; i++) {
        const item = items[i]
        const written = this.tag(item, depth + 1)
        // The items of a long list are mostly alike, so the first few tell whether the rest are worth walking.
        if (i === SAMPLE - 1 && (patience - this.patience) * items.length > patience * SAMPLE) this.patience = -1
        if (written === item) continue
        if (out === items) out = items.slice()
        out[i] = written
      }
    } catch (thrown) {
      throw located(thrown, holder, i)
    }
    return out
  }

  private object(value: object, depth: number): object {
    const prototype = Object.getPrototypeOf(value)
    if (!isPlain(prototype)) return this.instance(value, depth)
    const fields = value as Record<string, unknown>
    let out = prototype === Object.prototype ? fields : { ...fields }
    let key = ''
    try {
      for (key in fields) {
        if (!hasOwn.call(fields, key)) continue
        this.room -= key.length
        this.patience -= key.length
        const field = fields[key]
        const written = this.tag(field, depth + 1)
        if (this.hasGivenUp) return fields
        if (written === field) continue
        if (out === fields) out = { ...fields }
        out[key] = written
      }
    } catch (thrown) {
      throw located(thrown, value, key)
    }
    return TAG in out ? tagged('Object', Object.entries(out)) : out
  }

  private instance(value: object, depth: number): object {
    const kind = kindOf(value)
    if (kind === 'Date') {
      this.patience -= EFFORT.date
      return tagged(kind, (value as Date).toJSON())
    }
    if (kind === 'Map' || kind === 'Set') return tagged(kind, this.array([...(value as Set<unknown>)], depth, value))
    if (kind === 'Promise') throw new Refusal('BAD_VALUE', 'is a Promise, so an `await` may be missing')
    const type = binaryType(value, kind, this.shares)
    if (!type && kind === 'SharedArrayBuffer') throw new Refusal('BAD_VALUE', UNSHAREABLE)
    if (!type) throw new Refusal('BAD_VALUE', `is an instance of ${value.constructor?.name || kind}`)
    const blob = blobOf(value as Binary, this.shares)
    const bytes = sizeOfBlob(blob)
    // Bytes travel beside the text, so they take room but no effort.
    this.patience += bytes
    this.spend(bytes)
    this.blobs ??= []
    return tagged(type, this.blobs.push(blob) - 1)
  }
}

export function asRefusal(thrown: unknown): Refusal {
  return thrown instanceof Refusal ? thrown : new Refusal('BAD_VALUE', `could not be read (${messageOf(thrown)})`)
}

function located(thrown: unknown, holder: object, key: string | number): Refusal {
  const refusal = asRefusal(thrown)
  refusal.path.unshift(key)
  refusal.holders.unshift(holder)
  return refusal
}
