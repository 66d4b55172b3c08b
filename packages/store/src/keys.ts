import { checkOptions, checks, isStorable, show, TposError, utf8Length } from '@tpos/protocol'

const MAX_TABLE_BYTES = 255
const MAX_KEY_BYTES = 1024
const MAX_CODE_POINT = 0x10ffff

/** Keys of one table: `from` is included and `to` is not. */
export interface Range {
  readonly table: string
  readonly from: string
  readonly to: string | undefined
}

export interface ScanOptions extends Range {
  readonly limit: number | undefined
  readonly reverse: boolean
}

function checkText(text: unknown, what: string, maxBytes: number): string {
  if (typeof text !== 'string') throw new TposError('BAD_VALUE', `${what} must be text, not ${show(text)}.`)
  if (!isStorable(text)) {
    throw new TposError('BAD_VALUE', `${what} may not hold NUL or half a surrogate pair, as ${show(text)} does.`)
  }
  if (text.length * 3 > maxBytes && utf8Length(text) > maxBytes) {
    throw new TposError('TOO_LARGE', `${what} may have ${maxBytes} bytes of UTF-8, and ${show(text)} has more.`)
  }
  return text
}

function checkTable(table: unknown): string {
  if (table === '') throw new TposError('BAD_VALUE', 'a table name may not be empty.')
  return checkText(table, 'a table name', MAX_TABLE_BYTES)
}

/** One string for a table and a key. Throws if either cannot be stored. */
export function recordId(table: unknown, key: unknown): string {
  return `${checkTable(table)}\0${checkText(key, "a record's key", MAX_KEY_BYTES)}`
}

export function splitId(id: string): [table: string, key: string] {
  const at = id.indexOf('\0')
  return [id.slice(0, at), id.slice(at + 1)]
}

export function showId(id: string): string {
  const [table, key] = splitId(id)
  return `record ${show(key)} of table ${show(table)}`
}

/** UTF-8 byte order. JavaScript's own puts surrogate pairs below U+E000 to U+FFFF, where they belong above. */
export function compareKeys(a: string, b: string): number {
  let i = 0
  while (i < a.length && a.charCodeAt(i) === b.charCodeAt(i)) i++
  return (a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1)
}

export function isInRange({ from, to }: Range, key: string): boolean {
  return compareKeys(from, key) <= 0 && (to === undefined || compareKeys(key, to) < 0)
}

/** The first key after all those that start with `prefix`. */
function successor(prefix: string): string | undefined {
  const points = Array.from(prefix, (character) => character.codePointAt(0) as number)
  while (points.at(-1) === MAX_CODE_POINT) points.pop()
  const last = points.pop()
  return last === undefined ? undefined : String.fromCodePoint(...points, last === 0xd7ff ? 0xe000 : last + 1)
}

/** The longest text that every key in the range starts with. */
export function prefixOf({ from, to }: Range): string {
  let prefix = ''
  for (const character of to === undefined ? '' : from) {
    const end = successor(prefix + character)
    if (end !== undefined && compareKeys(to as string, end) > 0) break
    prefix += character
  }
  return prefix
}

const higher = (a: string, b: string): string => (compareKeys(a, b) > 0 ? a : b)

/** A range without an end goes further than any other. */
function lowerEnd(a: string | undefined, b: string | undefined): string | undefined {
  return b === undefined || (a !== undefined && compareKeys(a, b) < 0) ? a : b
}

const bound = checks.when<string>('text', (value) => typeof value === 'string')
const SCAN = { prefix: bound, from: bound, to: bound, after: bound, limit: checks.integer(0), reverse: checks.boolean }

/** Reads the arguments of `tx.scan`. `prefix` and `after` only narrow the range, so no store needs to know of them. */
export function readScan(table: unknown, options: unknown = {}): ScanOptions {
  const { prefix = '', from = '', to, after, limit, reverse = false } = checkOptions(options, SCAN, '`tx.scan`')
  // One byte more than a key, so that a page can start just after the longest.
  for (const text of [prefix, from, to ?? '', after ?? '']) checkText(text, 'a bound of `tx.scan`', MAX_KEY_BYTES + 1)
  // No key holds NUL, so no key lies between a key and the same key with U+0001 added.
  const start = after === undefined || reverse ? '' : `${after}\x01`
  return {
    table: checkTable(table),
    from: higher(higher(from, prefix), start),
    to: lowerEnd(lowerEnd(to, successor(prefix)), reverse ? after : undefined),
    limit,
    reverse,
  }
}
