import { TposError } from './errors.js'
import { hintFor } from './option-hints.js'
import { parseDuration, parseSize } from './units.js'

/** What one option must be. `read` gives the value to use, or `undefined` to refuse it. A check of an object may throw a fuller error, and `where` names the option's owner for that. */
export interface Check<T> {
  readonly expected: string
  read(value: unknown, where?: string): T | undefined
}

export type Checked<Table> = { [K in keyof Table]?: Table[K] extends Check<infer T> ? T : never }

function when<T>(expected: string, test: (value: unknown) => boolean): Check<T> {
  return { expected, read: (value) => (test(value) ? (value as T) : undefined) }
}

function integer(min: number, max: number = Number.MAX_SAFE_INTEGER): Check<number> {
  const expected = `a whole number ${max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`}`
  return when(expected, (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max)
}

function parsed(expected: string, parse: (value: unknown) => number, test: (n: number) => boolean): Check<number> {
  return {
    expected,
    read(value: unknown): number | undefined {
      const number = parse(value)
      return test(number) ? number : undefined
    },
  }
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

/** A lone surrogate has no UTF-8 form, and PostgreSQL's text cannot hold NUL. */
export function isStorable(text: string): boolean {
  return !/[\0\p{Cs}]/u.test(text)
}

const isName = (value: unknown): value is string => typeof value === 'string' && value.length > 0 && value.length <= 256

export const checks = {
  when,
  integer,
  oneOf: <const T extends string>(...values: T[]): Check<T> =>
    when(`one of ${values.map(show).join(', ')}`, (value) => values.includes(value as T)),
  function: <T>(): Check<T> => when('a function', (value) => typeof value === 'function'),
  anything: when<unknown>('', () => true),
  boolean: when<boolean>('true or false', (value) => typeof value === 'boolean'),
  name: when<string>('text of 1 to 256 characters', isName),
  storedName: when<string>('text of 1 to 256 characters, without NUL', (value) => isName(value) && isStorable(value)),
  names: {
    expected: 'a list of up to 1,024 names',
    read: (value) =>
      Array.isArray(value) && value.length <= 1024 && [...value].every(isName) ? [...value] : undefined,
  } as Check<readonly string[]>,
  signal: when<AbortSignal>('an AbortSignal', (value) => typeof Object(value).addEventListener === 'function'),
  object: when<Record<string, unknown>>('an object', isObject),
  priority: integer(0, 100),
  bypass: when<number>(
    'a whole number of at least 0, or Infinity',
    (value) => value === Number.POSITIVE_INFINITY || (Number.isSafeInteger(value) && (value as number) >= 0),
  ),
  size: parsed("a size above zero, in bytes or as in '64MiB'", parseSize, (n) => Number.isSafeInteger(n) && n > 0),
  duration: parsed("a duration, in milliseconds or as in '30s'", parseDuration, (n) => n >= 0),
  timeout: parsed("a duration above zero, in milliseconds or as in '30s'", parseDuration, (n) => n > 0),
}

export function badConfig(message: string, options?: { cause: unknown }): TposError {
  return new TposError('BAD_CONFIG', message, options)
}

/** A value as an error message quotes it: short, on one line, with control characters escaped. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    const quoted = JSON.stringify(value.length > 200 ? `${value.slice(0, 200)}…` : value)
    return quoted.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`)
  }
  if (typeof value === 'function') return 'a function'
  if (Array.isArray(value)) return 'an array'
  if (value instanceof Date) return 'a Date'
  return isObject(value) ? 'an object' : String(value)
}

const listOf = (table: object): string => `Its options are: ${Object.keys(table).join(', ')}.`

/**
 * Reads an options object by a table of checks. An `undefined` option counts as absent.
 * An unknown one is refused, because a misspelt limit would otherwise be no limit.
 */
export function checkOptions<Table extends Record<string, Check<unknown>>>(
  options: unknown,
  table: Table,
  where: string,
): Checked<Table> {
  if (!isObject(options)) throw badConfig(`${where} takes an object of options, not ${show(options)}. ${listOf(table)}`)
  const checked: Record<string, unknown> = {}
  for (const key in options) {
    const given = options[key]
    if (given === undefined) continue
    const check = Object.hasOwn(table, key) ? table[key] : undefined
    if (!check) {
      const hint = hintFor(key, Object.keys(table))
      throw badConfig(`${where} has no option ${show(key)}. ${hint ? `${hint} ` : ''}${listOf(table)}`)
    }
    const value = check.read(given, where)
    if (value === undefined)
      throw badConfig(`\`${key}\` of ${where} must be ${check.expected}, ${fault(check, given)}.`)
    checked[key] = value
  }
  return checked as Checked<Table>
}

/** A user's text for a terminal: lines and tabs stay, and no other control character can steer it. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)
}

/** The same, kept on one line. */
export function oneLine(text: string): string {
  return printable(text).replace(/\s/g, ' ')
}

/** Says what was given. Of an array it tells the length, or the member that is wrong. */
function fault({ read }: Check<unknown>, given: unknown): string {
  if (!Array.isArray(given)) return `not ${show(given)}`
  if (given.length === 0) return 'not an empty array'
  const at = read([]) === undefined ? -1 : given.findIndex((member) => read([member]) === undefined)
  return at < 0 ? `not an array of ${given.length}` : `but it holds ${show(given[at])}`
}
