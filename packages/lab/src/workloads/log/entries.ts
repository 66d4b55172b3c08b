import { badConfig, checks, parseSize, show } from '@tpos/protocol'
import type { Skips } from '../../workload.js'
import { decimalOf, readDuration, readNumber, readSize, timeUnit } from '../numbers.js'
import type { Cell, Table } from '../table.js'
import { badInput } from '../text.js'
import { type Places, splitUnit, unreadableTime } from './columns.js'
import type { LogOptions, Role } from './options.js'
import { readTimes, readUnit } from './times.js'

/** A row whose cells have been read. */
export interface Entry {
  at: number
  readonly runMs: number
  readonly ioMs: number
  readonly keyword: string
  readonly processor: string
  readonly size: number | undefined
  readonly priority: number | undefined
  readonly deadlineMs: number | undefined
  readonly user: string | undefined
}

const nameIn = (cell: Cell): string => `${cell}`.slice(0, 2048).normalize('NFC').replace(/\s+/g, ' ')

/** `usualUnit` is that of run times where neither an option nor a header gives one. */
export function readEntries(
  table: Table,
  at: Places,
  options: LogOptions & { usualUnit: string | undefined },
  skips: Skips,
  notes: string[],
): { entries: Entry[]; stepMs: number } {
  const decimal = options.decimal ?? decimalOf(table, [at.time, at.start, at.end, at.run, at.io, at.size, at.deadline])
  const times = readTimes(table, [at.time, at.start, at.end], decimal, options, notes)
  const hasBare = (column: number): boolean => table.rows.some((row) => readNumber(row[column] ?? '', decimal) > 0)
  const [runUnit, ioUnit, deadlineUnit] = [at.run, at.io, at.deadline].map((column) => {
    const unit =
      options.runUnit === undefined
        ? timeUnit(splitUnit(table.columns[column])[1] || (options.usualUnit ?? ''))
        : readUnit(options.runUnit, '--run-unit')
    if (unit === undefined && hasBare(column))
      notes.push(
        `Numbers in ${show(table.columns[column])} were read as milliseconds. If they are not, give --run-unit.`,
      )
    return unit ?? 1
  }) as [number, number, number]
  const sizeWord = options.sizeUnit ?? splitUnit(table.columns[at.size])[1].replace(/^bytes$/i, 'B')
  const sizeUnit = parseSize(/^\d/.test(sizeWord) ? sizeWord : `1${sizeWord}`)
  if (!(sizeUnit > 0)) throw badConfig(`--size-unit must be a unit such as MiB, not ${show(sizeWord)}.`)
  if (sizeWord === '' && hasBare(at.size))
    notes.push(`Numbers in ${show(table.columns[at.size])} were read as bytes. If they are not, give --size-unit.`)

  const entries: Entry[] = []
  let unreadTime: Cell | undefined
  for (const [i, row] of table.rows.entries()) {
    const cell = (role: Role): Cell => (row[at[role]] === '-' ? '' : (row[at[role]] ?? ''))
    const timeOf = (role: Role): number => times.get(at[role])?.values[i] ?? Number.NaN
    const optional = (role: Role, read: (cell: Cell) => number): number | undefined =>
      cell(role) === '' ? undefined : read(cell(role))
    const time = timeOf('time')
    const runMs =
      at.end >= 0 ? timeOf('end') - timeOf('start') : at.run < 0 ? 0 : readDuration(cell('run'), decimal, runUnit)
    const ioMs =
      optional('io', (value) => readDuration(value, decimal, ioUnit)) ?? (Math.max(at.run, at.end) < 0 ? Number.NaN : 0)
    const size = optional('size', (value) => readSize(value, decimal, sizeUnit))
    const priority = optional('priority', (value) => readNumber(value, decimal))
    const deadlineMs = optional('deadline', (value) => readDuration(value, decimal, deadlineUnit))
    const problem =
      (!Number.isFinite(time) && 'no time that can be read') ||
      (!Number.isFinite(runMs + ioMs) && 'no run time that can be read') ||
      ((runMs < 0 || ioMs < 0) && 'a negative run time') ||
      (checks.integer(0).read(size ?? 0) === undefined && 'a size that cannot be read') ||
      (checks.priority.read(priority ?? 0) === undefined && 'a priority that is not from 0 to 100') ||
      (!((deadlineMs ?? 0) >= 0) && 'a deadline that is not a duration')
    if (problem) {
      if (!Number.isFinite(time) && cell('time') !== '') unreadTime ??= cell('time')
      skips.add(problem, table.lines[i])
      continue
    }
    const [keyword, processor, user] = [
      nameIn(cell('keyword')),
      nameIn(cell('processor')),
      `${cell('user')}` || undefined,
    ]
    entries.push({ at: time, runMs, ioMs, keyword, processor, size, priority, deadlineMs, user })
  }
  const { values = [], stepMs = 0 } = times.get(at.time) ?? {}
  if (unreadTime !== undefined && !values.some(Number.isFinite)) throw badInput(unreadableTime(unreadTime))
  return { entries, stepMs }
}
