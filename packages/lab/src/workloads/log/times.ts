import { badConfig, show } from '@tpos/protocol'
import { dateOrderOf, dateReader } from '../dates.js'
import { type Decimal, readDuration, readNumber, timeUnit } from '../numbers.js'
import { type Cell, folded, type Table } from '../table.js'
import { badInput } from '../text.js'
import { splitUnit } from './columns.js'
import type { LogOptions } from './options.js'
import { epochUnit, isDated } from './values.js'

/** As in 20240305100050, which no count since 1970 is as large as. */
const COMPACT = /^((?:19|20)\d\d)(0\d|1[0-2])([0-3]\d)([0-2]\d)([0-5]\d)([0-5]\d(?:\.\d+)?)$/

export interface Times {
  /** For each row, in milliseconds. NaN where there is none. */
  readonly values: number[]
  /** The second or the minute to which they were cut off, or 0. */
  readonly stepMs: number
}

/** `'s'` or `'20ms'`, in milliseconds. */
export function readUnit(text: string, option: string): number {
  const ms = timeUnit(text) ?? readDuration(text, '.', Number.NaN)
  if (!(ms > 0))
    throw badConfig(`${option} must be a unit of time or a duration, such as s or 20ms, not ${show(text)}.`)
  return ms
}

/** Bare times of arrival: since 1970, their size gives their unit away. */
function guessTimeUnit(numbers: number[], header: string, line: number, notes: string[]): number {
  // A stray 0 or a line that was cut off must not decide.
  const sinceEpoch = epochUnit(Float64Array.from(numbers).sort()[numbers.length >> 1] as number)
  const least = numbers.reduce((a, b) => Math.min(a, b))
  const most = numbers.reduce((a, b) => Math.max(a, b))
  if (sinceEpoch) return sinceEpoch
  if (least > 25_000 && most < 70_000 && most - least < 1000 && !numbers.every(Number.isInteger)) {
    throw badInput(
      `line ${line} has the time ${numbers[0]}, which may be a spreadsheet's count of days. Say what it counts, with --time-unit d, s or ms.`,
    )
  }
  notes.push(`Times in ${show(header)} were read as milliseconds. If they are not, give --time-unit.`)
  return 1
}

/** A time of day may have its date in a column of its own, or the other way round. */
function cellsOf({ columns, rows, isNumbered }: Table, column: number): Cell[] {
  const isClock = (cell: Cell = ''): boolean => /^\d{1,2}:\d\d/.test(`${cell}`)
  const isDay = (cell: Cell = ''): boolean => /^\d+([-/.])\w+\1\d+$/.test(`${cell}`)
  const dateAt = columns.findIndex((header) => /^(date|day|datum|startdate)$/.test(folded(header)))
  const clockAt = dateAt === column ? columns.findIndex((header) => folded(header) === 'time') : column
  return rows.map((row) => {
    const beside = isNumbered ? [column - 1, column].find((at) => isDay(row[at]) && isClock(row[at + 1])) : undefined
    if (beside !== undefined) return `${row[beside]} ${row[beside + 1]}`
    return dateAt >= 0 && isClock(row[clockAt]) ? `${row[dateAt] ?? ''} ${row[clockAt]}`.trim() : (row[column] ?? '')
  })
}

/** Times that are written more finely count as whole seconds only if too many are for that to be chance. */
function stepOf(values: number[], writtenMs: number): number {
  const known = values.filter(Number.isFinite)
  const isCutTo = (step: number): boolean => known.every((ms) => ms % step === 0)
  if (writtenMs === 60_000 && isCutTo(60_000)) return 60_000
  return isCutTo(1000) && (writtenMs >= 1000 || (known.length >= 20 && new Set(known).size >= 5)) ? 1000 : 0
}

/** Reads columns of times, all from one origin. */
export function readTimes(
  table: Table,
  columns: number[],
  decimal: Decimal,
  options: LogOptions,
  notes: string[],
): Map<number, Times> {
  const kinds = [...new Set(columns)]
    .filter((column) => column >= 0)
    .map((column) => {
      const written = cellsOf(table, column)
      const numbers = written.map((cell) => readNumber(cell, decimal)).filter(Number.isFinite)
      const isCompact =
        options.timeUnit === undefined && numbers.length > 0 && numbers.every((n) => COMPACT.test(`${n}`))
      const cells = isCompact ? written.map((cell) => `${cell}`.replace(COMPACT, '$1-$2-$3T$4:$5:$6')) : written
      const filled = cells.filter((cell) => cell !== '').length
      return {
        column,
        cells,
        numbers,
        hasDates:
          isCompact || cells.filter(isDated).length > Math.max(numbers.length, table.isNumbered ? 0 : filled / 4),
      }
    })
  const dated = kinds.filter(({ hasDates }) => hasDates)
  const readDate = dateReader(
    options.dateOrder ??
      dateOrderOf(
        dated.flatMap(({ cells }) => cells),
        dated.flatMap(() => table.lines),
      ),
  )
  // The first date that is read is the origin, and that of numbers is 1970.
  if (dated.length < kinds.length) readDate('1970-01-01')
  return new Map(
    kinds.map(({ column, cells, numbers, hasDates }): [number, Times] => {
      if (hasDates) {
        const values = cells.map((cell) => readDate(`${cell}`))
        const has = (pattern: RegExp): boolean => cells.some((cell) => pattern.test(`${cell}`))
        return [
          column,
          { values, stepMs: stepOf(values, has(/:\d\d[.,]\d/) ? 1 : has(/\d:\d\d:\d\d|T\d{6}/) ? 1000 : 60_000) },
        ]
      }
      const header = table.columns[column] as string
      const named =
        options.timeUnit === undefined ? timeUnit(splitUnit(header)[1]) : readUnit(options.timeUnit, '--time-unit')
      const unit = named ?? (numbers.length > 0 ? guessTimeUnit(numbers, header, table.lines[0] as number, notes) : 1)
      const values = cells.map((cell) => readDuration(cell, decimal, unit))
      const isEpoch = values.filter((ms) => ms > 3e11).length > numbers.length / 2
      // Among times since 1970, a small number stands for "never".
      const kept = isEpoch ? values.map((ms) => (ms > 3e11 ? ms : Number.NaN)) : values
      return [column, { values: kept, stepMs: isEpoch || unit >= 1000 ? stepOf(kept, unit) : 0 }]
    }),
  )
}
