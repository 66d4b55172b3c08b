import {
  type Blob,
  copyBytes,
  fromBase64,
  isOnSharedMemory,
  NodeBuffer,
  reviveBinary,
  sizeOfBlob,
  toBase64,
} from './binary.js'
import { show } from './checks.js'
import { TposError } from './errors.js'
import { asRefusal, type Refusal, TAG, Tagger, UNSHAREABLE } from './tagger.js'
import { readTape } from './tape/reader.js'
import { sizeOfTape, type Tape } from './tape/tape.js'
import { textOfTape } from './tape/text.js'
import { formatSize } from './units.js'

/** A value with binary parts: JSON text that refers to them by position. */
export interface Packed {
  readonly text: string
  readonly blobs: Blob[]
}

/**
 * A value as it travels: JSON text, with tags for what JSON lacks. The empty text is `undefined`.
 * Only the functions of `sending.ts` make a tape.
 */
export type Encoded = string | Packed | Tape

/** The commonest binary value, spared the walk and the parser. */
const LONE_BUFFER = JSON.stringify({ [TAG]: 'Buffer', value: 0 })

/** Takes a snapshot of a value. `name` starts the path in an error, as in `input.items[2]`. */
export function encode(value: unknown, name: string, maxBytes: number): Encoded {
  return withOwnBlobs(borrow(value, name, maxBytes))
}

export function withOwnBlobs(borrowed: Encoded): Encoded {
  return typeof borrowed === 'string' ? borrowed : { ...borrowed, blobs: borrowed.blobs.map(copyBytes) }
}

/** As `encode`, but the blobs are still views on the value's own memory. `shares`: see `blobOf`. */
export function borrow(value: unknown, name: string, maxBytes: number, shares = false): Encoded {
  return tagWithin(Infinity, value, name, maxBytes, shares) as Encoded
}

/** As `borrow`, but gives nothing if JSON would take more than this effort, as the `Tagger` counts it. */
export function tagWithin(
  effort: number,
  value: unknown,
  name: string,
  maxBytes: number,
  shares = false,
): Encoded | undefined {
  if (value === undefined) return ''
  if (NodeBuffer?.isBuffer(value) && value.length > 0 && value.length + LONE_BUFFER.length <= maxBytes) {
    if (!shares || !isOnSharedMemory(value)) return { text: LONE_BUFFER, blobs: [value] }
  }
  let encoded: Encoded
  const tagger = new Tagger(maxBytes, effort, shares)
  try {
    const written = tagger.tag(value, 0)
    if (tagger.hasGivenUp) return undefined
    const text = typeof written === 'number' ? `${written}` : JSON.stringify(written)
    encoded = tagger.blobs ? { text, blobs: tagger.blobs } : text
  } catch (thrown) {
    if (tagger.hasGivenUp) return undefined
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
    if ('ops' in encoded) return readTape(encoded)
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
  if ('ops' in encoded) return textOfTape(encoded)
  return encoded.text.replace(
    BLOB_REFERENCE,
    (_, head: string, index: string) => `${head}"${toBase64(encoded.blobs[Number(index)] as Blob)}"`,
  )
}

/** As `toText`, for a place within other JSON text, where the empty text will not do. */
export function toMember(encoded: Encoded): string {
  return toText(encoded) || `{"${TAG}":"Undefined"}`
}

export function sizeOf(encoded: Encoded): number {
  if (typeof encoded === 'string') return utf8Length(encoded)
  if ('ops' in encoded) return sizeOfTape(encoded)
  return encoded.blobs.reduce((sum, blob) => sum + sizeOfBlob(blob), utf8Length(encoded.text))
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
  if (reason === UNSHAREABLE) return new TposError(code, `${field(name, path)} ${reason}.`)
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
