import { TposError } from './errors.js'
import { isSecretHeader, MASK, maskText } from './masked-text.js'

/** Both are above what a packed error can hold. What lies past them is cut, since it has not been looked at. */
const MAX_NESTING = 300
const MAX_OBJECTS = 500_000
const MAX_HEADER_BYTES = 64 * 1024

const AUTH_SECRET = /^(pass|password|bearer|token)$/
const REQUEST_LINE = /^(?:[A-Z]{3,7} \S+ HTTP\/1|HTTP\/1)/

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1)
const latin1 = (bytes: Uint8Array): string =>
  Array.from(bytes.subarray(0, MAX_HEADER_BYTES), (byte) => String.fromCharCode(byte)).join('')
const namesSecret = (name: unknown): boolean =>
  isSecretHeader(name instanceof Uint8Array && name.length < 64 ? latin1(name) : name)

function isSecretField(holder: object, key: string, value: unknown, holderKey: string): boolean {
  if (isSecretHeader(key)) return true
  if (key === 'auth') return typeof value === 'string' && value.includes(':')
  if (holderKey === 'auth') return AUTH_SECRET.test(key)
  if (key === 'password') return 'username' in holder || 'user' in holder
  return key === 'value' && isSecretHeader(Object(holder).name ?? Object(holder).key)
}

/** V8 quotes so many characters of a text that is not JSON. */
const QUOTED_BY_V8 = 10

function spellingsOf(secret: string): string[] {
  return [
    secret.slice(0, QUOTED_BY_V8),
    secret,
    JSON.stringify(secret).slice(1, -1),
    new URLSearchParams({ secret }).toString().slice('secret='.length),
  ]
}

/**
 * Gives the value itself if it holds no credentials, and otherwise a copy with those masked. It never throws.
 * In a copy, instances of classes other than errors become plain objects, because their methods may need private fields.
 * `secrets` are masked wherever they occur in a text, also as JSON or a URL would spell them.
 */
export function maskCredentials(original: unknown, secrets?: readonly string[]): unknown {
  const copies = new Map<object, unknown>()
  const spellings = secrets?.flatMap(spellingsOf).sort((a, b) => b.length - a.length) ?? []
  let hasMasked = false

  function replace(note: string): string {
    hasMasked = true
    return note
  }

  function hide(secret: unknown): unknown {
    const isEmpty = !secret || secret === MASK || typeof secret === 'boolean'
    return isEmpty ? secret : replace(MASK)
  }

  function copyFields(holder: object, copy: object, keys: (string | symbol)[], holderKey: string, depth: number): void {
    for (const key of keys) {
      const name = String(key)
      let value: unknown
      try {
        value = Reflect.get(holder, key)
      } catch {
        // A getter that throws has nothing to show.
        continue
      }
      Object.defineProperty(copy, key, {
        value: isSecretField(holder, name, value, holderKey) ? hide(value) : mask(value, name, depth),
        enumerable: Object.prototype.propertyIsEnumerable.call(holder, key),
        writable: true,
        configurable: true,
      })
    }
  }

  function copyOf(value: object, key: string, depth: number): unknown {
    const remember = <T>(copy: T): T => {
      copies.set(value, copy)
      return copy
    }
    const tag = tagOf(value)
    if (Array.isArray(value)) {
      const copy = remember<unknown[]>([])
      // In `rawHeaders`, and in a pair, a value follows its name.
      value.forEach((item, i) => {
        copy[i] = i % 2 === 1 && namesSecret(value[i - 1]) ? hide(item) : mask(item, '', depth)
      })
      return copy
    }
    if (value instanceof Map || tag === 'Headers') {
      const copy = remember(new Map<unknown, unknown>())
      for (const [name, item] of value as Map<unknown, unknown>)
        copy.set(mask(name, '', depth), namesSecret(name) ? hide(item) : mask(item, '', depth))
      return copy
    }
    if (value instanceof Set) {
      const copy = remember(new Set<unknown>())
      for (const item of value) copy.add(mask(item, '', depth))
      return copy
    }
    if (tag === 'URL') return mask(String(value), key, depth)
    if (value instanceof Uint8Array && REQUEST_LINE.test(latin1(value.subarray(0, 2048)))) {
      const text = latin1(value)
      return maskText(text) === text ? value : replace(maskText(text))
    }
    if (ArrayBuffer.isView(value) || ['Date', 'RegExp', 'ArrayBuffer'].includes(tag)) return value
    const isError = value instanceof Error || tag === 'Error'
    const copy = remember(isError ? Object.setPrototypeOf(new Error(), Object.getPrototypeOf(value)) : {})
    delete copy.stack
    // Some errors, DOMException among them, keep these on their prototype.
    const inherited = isError ? ['name', 'message', 'stack', 'code'].filter((name) => name in value) : []
    copyFields(value, copy, [...new Set([...inherited, ...Reflect.ownKeys(value)])], key, depth)
    // A short secret may be part of a code by chance, and the executive acts on its own codes.
    if (value instanceof TposError) copy.code = value.code
    return copy
  }

  function mask(value: unknown, key: string, depth: number): unknown {
    if (typeof value === 'string') {
      const text = maskText(spellings.reduce((rest, secret) => rest.replaceAll(secret, MASK), value))
      return text === value ? value : replace(text)
    }
    if (typeof value !== 'object' || value === null) return value
    if (copies.has(value)) return copies.get(value)
    if (depth >= MAX_NESTING || copies.size >= MAX_OBJECTS) return replace('[cut]')
    try {
      return copyOf(value, key, depth + 1)
    } catch {
      return replace('[unreadable]')
    }
  }

  const masked = mask(original, '', 0)
  return hasMasked ? masked : original
}
