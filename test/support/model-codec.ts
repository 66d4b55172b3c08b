// The JSON codec in its plainest form, as the model for `sending.test.ts`. Stored values and the fingerprints of
// keys depend on the text that it writes, so this file must not follow changes to the real codec.
import {
  type Binary,
  type Blob,
  binaryType,
  bytesOf,
  copyBytes,
  fromBase64,
  NodeBuffer,
  reviveBinary,
  toBase64,
} from '../../packages/protocol/src/binary.js'
import { show } from '../../packages/protocol/src/checks.js'
import { type ErrorCode, messageOf, TposError } from '../../packages/protocol/src/errors.js'
import { formatSize } from '../../packages/protocol/src/units.js'

/** Marks an object that stands for a value JSON lacks: `{ "$tpos": "Date", "value": 0 }`. */
const TAG = '$tpos'

const MAX_DEPTH = 256

/** Why a value was refused. It collects the way to the culprit while the walk unwinds, so success pays nothing. */
class Refusal {
  readonly path: (string | number)[] = []
  readonly holders: object[] = []

  constructor(
    readonly code: ErrorCode,
    /** Empty when the value as a whole is too large. */
    readonly reason: string,
  ) {}
}

const tagged = (type: string, value?: unknown): object => ({ [TAG]: type, value })

/**
 * Turns a value into one that `JSON.stringify` writes without loss. Plain JSON comes back as the
 * same object, uncopied. Binary values are set aside in `blobs`, uncopied too.
 */
class Tagger {
  blobs: Uint8Array[] | undefined

  constructor(
    /** Bytes still allowed. It also ends the walk of a value that repeats its parts exponentially. */
    private room: number,
  ) {}

  tag(value: unknown, depth: number): unknown {
    this.spend(typeof value === 'string' ? value.length : 1)
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return value
      case 'number':
        if (Object.is(value, -0)) return tagged('Number', '-0')
        return Number.isFinite(value) ? value : tagged('Number', String(value))
      case 'object':
        if (value === null) return null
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
    if (this.room < 0) throw new Refusal('TOO_LARGE', '')
  }

  private array(items: unknown[], depth: number, holder: object = items): unknown[] {
    this.spend(Math.max(0, items.length - 1))
    // A copy sheds a `toJSON` that would otherwise speak for the array.
    let out = 'toJSON' in items ? Array.from(items) : items
    let i = 0
    try {
      for (; i < items.length; i++) {
        const item = items[i]
        const written = this.tag(item, depth + 1)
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
    // The last test admits the plain objects of other realms, and the bare ones that parsers make.
    if (prototype !== Object.prototype && prototype !== null && Object.getPrototypeOf(prototype) !== null) {
      return this.instance(value, depth)
    }
    const fields = value as Record<string, unknown>
    let out = prototype === Object.prototype ? fields : { ...fields }
    let key = ''
    try {
      for (key in fields) {
        if (!Object.hasOwn(fields, key)) continue
        this.room -= key.length
        const field = fields[key]
        const written = this.tag(field, depth + 1)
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
    const kind = Object.prototype.toString.call(value).slice(8, -1)
    if (kind === 'Date') return tagged(kind, (value as Date).toJSON())
    if (kind === 'Map' || kind === 'Set') return tagged(kind, this.array([...(value as Set<unknown>)], depth, value))
    if (kind === 'Promise') throw new Refusal('BAD_VALUE', 'is a Promise, so an `await` may be missing')
    const type = binaryType(value, kind)
    if (!type) throw new Refusal('BAD_VALUE', `is an instance of ${value.constructor?.name || kind}`)
    const bytes = bytesOf(value as Binary)
    this.spend(bytes.length)
    this.blobs ??= []
    return tagged(type, this.blobs.push(bytes) - 1)
  }
}

function asRefusal(thrown: unknown): Refusal {
  return thrown instanceof Refusal ? thrown : new Refusal('BAD_VALUE', `could not be read (${messageOf(thrown)})`)
}

function located(thrown: unknown, holder: object, key: string | number): Refusal {
  const refusal = asRefusal(thrown)
  refusal.path.unshift(key)
  refusal.holders.unshift(holder)
  return refusal
}

/** A value with binary parts: JSON text that refers to them by position. */
export interface Packed {
  readonly text: string
  readonly blobs: Blob[]
}

/** A value as it travels: JSON text, with tags for what JSON lacks. The empty text is `undefined`. */
export type Encoded = string | Packed

/** The commonest binary value, spared the walk and the parser. */
const LONE_BUFFER = JSON.stringify({ [TAG]: 'Buffer', value: 0 })

/** Takes a snapshot of a value. `name` starts the path in an error, as in `input.items[2]`. */
export function encode(value: unknown, name: string, maxBytes: number): Encoded {
  const borrowed = borrow(value, name, maxBytes)
  return typeof borrowed === 'string' ? borrowed : { text: borrowed.text, blobs: borrowed.blobs.map(copyBytes) }
}

/** As `encode`, but the blobs are still views on the value's own memory. */
export function borrow(value: unknown, name: string, maxBytes: number): Encoded {
  if (value === undefined) return ''
  if (NodeBuffer?.isBuffer(value) && value.length > 0 && value.length + LONE_BUFFER.length <= maxBytes) {
    return { text: LONE_BUFFER, blobs: [value] }
  }
  let encoded: Encoded
  try {
    const tagger = new Tagger(maxBytes)
    const written = tagger.tag(value, 0)
    const text = typeof written === 'number' ? `${written}` : JSON.stringify(written)
    encoded = tagger.blobs ? { text, blobs: tagger.blobs } : text
  } catch (thrown) {
    throw explain(asRefusal(thrown), name, maxBytes)
  }
  // No character takes more than three bytes, so most values need no count.
  if (typeof encoded === 'string' && encoded.length * 3 <= maxBytes) return encoded
  if (sizeOf(encoded) > maxBytes) throw tooLarge(name, maxBytes)
  return encoded
}

/** The value again. It takes over the blobs that are buffers, and copies those that are views. */
export function decode(encoded: Encoded, maxDigits = Infinity): unknown {
  if (typeof encoded !== 'string') {
    const { text, blobs } = encoded
    return text === LONE_BUFFER ? reviveBinary('Buffer', blobs[0] as Blob) : revive(JSON.parse(text), blobs, maxDigits)
  }
  if (encoded === '') return undefined
  const value: unknown = JSON.parse(encoded)
  return typeof value === 'object' && encoded.includes(TAG) ? revive(value, [], maxDigits) : value
}

/** Only a binary part can match: inside JSON text a quote is escaped, and no other tag holds a number. */
const BLOB_REFERENCE = /(\{"\$tpos":"\w+","value":)(\d+)/g

/** The same value as JSON text alone, with its binary parts in base64. This is the form that is stored. */
export function toText(encoded: Encoded): string {
  if (typeof encoded === 'string') return encoded
  return encoded.text.replace(
    BLOB_REFERENCE,
    (_, head: string, index: string) => `${head}"${toBase64(encoded.blobs[Number(index)] as Blob)}"`,
  )
}

export function sizeOf(encoded: Encoded): number {
  if (typeof encoded === 'string') return utf8Length(encoded)
  return encoded.blobs.reduce((sum, blob) => sum + blob.byteLength, utf8Length(encoded.text))
}

const countBytes = NodeBuffer?.byteLength ?? ((text: string): number => new TextEncoder().encode(text).length)

export function utf8Length(text: string): number {
  // Below this length a loop beats the call into Node.
  if (text.length > 24) return countBytes(text)
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) > 127) return countBytes(text)
  return text.length
}

function revive(parsed: unknown, blobs: Blob[], maxDigits: number): unknown {
  if (typeof parsed !== 'object' || parsed === null) return parsed
  if (Array.isArray(parsed)) return parsed.map((item) => revive(item, blobs, maxDigits))
  const fields = parsed as Record<string, unknown>
  const { [TAG]: type, value } = fields
  switch (type) {
    case undefined:
      for (const key of Object.keys(fields)) fields[key] = revive(fields[key], blobs, maxDigits)
      return fields
    case 'Undefined':
      return undefined
    case 'Number':
      return Number(value)
    case 'BigInt':
      if (typeof value !== 'string' || value.length > maxDigits)
        throw new Error(`a BigInt must be text of up to ${maxDigits} digits`)
      return BigInt(value)
    case 'Date':
      return new Date((value as string | null) ?? Number.NaN)
    case 'Set':
      return new Set(revive(value, blobs, maxDigits) as unknown[])
    case 'Map':
      return new Map(revive(value, blobs, maxDigits) as [unknown, unknown][])
    case 'Object':
      return Object.fromEntries(revive(value, blobs, maxDigits) as [string, unknown][])
    default: {
      const blob = typeof value === 'string' ? fromBase64(value) : typeof value === 'number' && blobs[value]
      if (!blob) throw new Error('a value has a tag with no bytes')
      return reviveBinary(type as string, blob)
    }
  }
}

const LIMITED_BY: Record<string, string> = {
  input: 'maxInput',
  context: 'maxInput',
  value: 'maxUnit',
  state: 'maxUnit',
}

export function tooLarge(name: string, maxBytes: number): TposError {
  const setting = LIMITED_BY[name] ?? 'maxOutput'
  return new TposError(
    'TOO_LARGE',
    `${name} is over the limit of ${formatSize(maxBytes)}. Send less, or raise \`${setting}\`.`,
  )
}

function explain({ code, reason, path, holders }: Refusal, name: string, maxBytes: number): TposError {
  const loop = holders.findIndex((holder, i) => holders.indexOf(holder) < i)
  if (loop >= 0)
    return new TposError('BAD_VALUE', `${field(name, path.slice(0, loop))} is a circular reference. Remove it.`)
  if (!reason) return tooLarge(name, maxBytes)
  if (code === 'TOO_LARGE') return new TposError(code, `${field(name, path.slice(0, 6))}… ${reason}. Flatten it.`)
  return new TposError(
    code,
    `${field(name, path)} ${reason}. Only JSON values, undefined, Date, BigInt, Map, Set and binary data can be sent.`,
  )
}

/** A path as it would be written in code: `input.items[2]["unit price"]`. */
export function field(name: string, path: readonly (string | number)[]): string {
  const steps = path.map((key) => (/^[A-Za-z_$][\w$]{0,80}$/.test(`${key}`) ? `.${key}` : `[${show(key)}]`))
  return name + steps.join('')
}
