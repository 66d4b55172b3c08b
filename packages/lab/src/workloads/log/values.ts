import { checks } from '@tpos/protocol'
import { MAX_KEYWORDS } from '../../workload.js'
import { dateReader } from '../dates.js'
import { type Decimal, readDuration, readNumber, readSize } from '../numbers.js'
import { type Cell, sampleOf, type Table } from '../table.js'
import type { Role } from './options.js'
import { isUrl } from './routes.js'

const DATED = /\d[-/:.]\w+[-/:.]\d|\d:\d\d|\d{4}.*[a-z]{3}|[a-z]{3}.*\d{4}|\dT\d/i
const UUID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i

export const isDated = (cell: Cell): boolean => typeof cell === 'string' && DATED.test(cell)

/** Milliseconds in the unit that makes a number a time since 1970, if any does. */
export const epochUnit = (number: number): number | undefined =>
  [1e3, 1, 1e-3, 1e-6].find((unit) => number * unit > 3e11 && number * unit < 5e12)

const inEither = (test: (decimal: Decimal) => boolean): boolean => test('.') || test(',')
const isDuration = (cell: Cell): boolean => inEither((decimal) => Number.isFinite(readDuration(cell, decimal, 1)))
const isDate = (cell: Cell): boolean =>
  isDated(cell) && (['dmy', 'mdy'] as const).some((order) => Number.isFinite(dateReader(order)(`${cell}`)))
const isTime = (cell: Cell): boolean => isDuration(cell) || isDate(cell)

/** A time that cannot be a duration: a date with a time of day, or a count since 1970. */
export const isMoment = (cell: Cell): boolean =>
  isDated(cell)
    ? !isDuration(cell) && /\d:\d\d|\dT\d/.test(`${cell}`) && isDate(cell)
    : epochUnit(readNumber(cell, '.')) !== undefined

export const shareOf = (cells: Cell[], test: (cell: Cell) => boolean): number =>
  cells.filter(test).length / (cells.length || 1)

/** What a value must be like, and in what share of the rows. A wrong optional column would cost rows, so it needs more. */
const TESTS: Partial<Record<Role, [test: (cell: Cell) => boolean, share: number]>> = {
  time: [isTime, 0.25],
  start: [isTime, 0.25],
  end: [isTime, 0.25],
  run: [(cell) => isDuration(cell) && !(readNumber(cell, '.') > 1e12), 0.25],
  io: [isDuration, 0.5],
  keyword: [(cell) => !UUID.test(`${cell}`), 0.5],
  size: [(cell) => inEither((decimal) => readSize(cell, decimal, 1) >= 0), 0.5],
  priority: [(cell) => inEither((decimal) => checks.priority.read(readNumber(cell, decimal)) !== undefined), 0.75],
  deadline: [(cell) => isDuration(cell) && !isMoment(cell), 0.75],
}

/** Whether a column's values could be what a role needs. */
export function couldBe(role: Role, table: Table, column: number): boolean {
  const cells = sampleOf(table, column)
  const [test, share] = TESTS[role] ?? [() => true, 1]
  if (shareOf(cells, test) < share) return false
  if (role !== 'keyword' || shareOf(cells, isUrl) >= 0.5) return true
  return new Set(table.rows.map((row) => `${row[column] ?? ''}`.toUpperCase())).size <= MAX_KEYWORDS
}
