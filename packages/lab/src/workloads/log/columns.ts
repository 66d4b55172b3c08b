import { badConfig, show } from '@tpos/protocol'
import { timeUnit } from '../numbers.js'
import { folded, sampleOf, type Table } from '../table.js'
import { badInput } from '../text.js'
import { type LogOptions, ROLES, type Role } from './options.js'
import { isUrl } from './routes.js'
import { couldBe, isMoment, shareOf } from './values.js'

/** The place of each role's column, or -1. */
export type Places = Record<Role, number>

/** Names to try for a role before the usual ones, with blanks between them. */
export type Preferred = Partial<Record<Role, string>>

const COMPUTING = 'run runtime cpu cputime servicetime executiontime exectime'.split(' ')
const ARRIVALS = 'arrival arrivaltime arrivedat submit submittime submittedat createdat createdon enqueuedat queuedat'

const USUAL_NAMES: Record<Role, string> = {
  time: 'time timestamp ts at arrival arrivaltime arrivedat submit submittime start starttime startedat datetime date createdat timelocal timeiso8601 createdon',
  run: 'run runtime duration cpu cputime elapsed servicetime executiontime exectime took responsetime requesttime latency timetaken',
  io: 'io iotime iowait',
  start: 'start starttime startedat startedon started',
  end: 'end endtime endedat ended finish finishtime finishedat finishedon finished completedat completedon',
  keyword:
    'keyword name function endpoint route operation type task job label path uri url requestpath requesturi requesturl requrl request',
  processor: '',
  size: 'memory mem core size',
  priority: 'priority prio',
  user: 'user userid tenant customer',
  deadline: 'deadline',
}

/** A header such as `Duration (ms)` or `memoryMb` without its unit, and the unit. */
export function splitUnit(header = ''): [name: string, unit: string] {
  const [, name, unit] =
    /^(.*?[^\p{L}])(?:in[ _])?(\p{L}+)[\])]?$/u.exec(header.slice(0, 256).replace(/(?<=[a-z]{2})(?=[A-Z])/g, ' ')) ?? []
  return name && unit && (timeUnit(unit) || /^([kmgt]i?b|bytes)$/i.test(unit))
    ? [folded(name.replace(/[ _]in[ _]$/, '')), unit]
    : [folded(header), '']
}

export const namesComputing = (header: string | undefined): boolean => COMPUTING.includes(splitUnit(header)[0])

/** The columns that have any of these names, in the order of the names. */
function named(headers: string[], names: string[]): number[] {
  const [whole, bare] = [headers.map(folded), headers.map((header) => splitUnit(header)[0])]
  const wanted = names.map(folded).filter(Boolean)
  return [...new Set(wanted.flatMap((name) => [whole.indexOf(name), bare.indexOf(name)]))].filter((at) => at >= 0)
}

/** By name, or else by number from 1. -1 if there is none. */
export function findColumn({ columns }: Table, given: string | number): number {
  const [byName] = typeof given === 'string' ? named(columns, [given]) : []
  return byName ?? (/^\d+$/.test(`${given}`) && Number(given) <= columns.length ? Number(given) - 1 : -1)
}

/** 2 for a row that names both a time and a duration, and 1 for one that names either. */
export function headerScore(cells: string[], { columns = {} }: LogOptions): number {
  const has = (role: Role): boolean => {
    const given = `${columns[role] ?? ''}`
    return named(cells, /^(\d*|none)$/.test(given) ? USUAL_NAMES[role].split(' ') : [given]).length > 0
  }
  const score = Number(has('time') || has('start')) + Number(has('run') || has('io') || has('end'))
  // A row of Gatling's has the word RUN, START or END in it, beside a time.
  return score === 1 && cells.some(isMoment) ? 0 : score
}

function describeColumns(table: Table, places = [...table.columns.keys()]): string {
  const shown = places.filter((at) => table.columns[at]).slice(0, 30)
  const describe = (at: number): string =>
    `${table.columns[at]}` === `${at + 1}`
      ? `${at + 1} (${show(`${sampleOf(table, at)[0] ?? ''}`.slice(0, 30))})`
      : show(table.columns[at])
  return shown.map(describe).join(', ') || 'none'
}

export function requireColumn(table: Table, given: string | number): number {
  const at = findColumn(table, given)
  if (at < 0) throw badInput(`it has no column ${show(given)}. Its columns are ${describeColumns(table)}.`)
  return at
}

function givenPlaces(table: Table, { columns = {} }: LogOptions): Partial<Places> {
  const at: Partial<Places> = {}
  for (const role of ROLES) {
    const given = columns[role]
    if (given === undefined) continue
    const isWord = given === 'none' || (role === 'processor' && given === 'keyword')
    at[role] = isWord ? findColumn(table, given) : requireColumn(table, given)
  }
  const { run = -1, start = -1, end = -1 } = at
  if (run >= 0 && Math.max(start, end) >= 0)
    throw badConfig(
      '--start and --end take the place of --run. With --run, name the times with --time, and add --time-is end if they are ends.',
    )
  return at
}

/** The column that each role gets: the one that was given, or else the first with a fitting name and fitting values. */
export function mapColumns(table: Table, options: LogOptions, preferred: Preferred, notes: string[]): Places {
  const given = givenPlaces(table, options)
  const at = Object.fromEntries(ROLES.map((role) => [role, given[role] ?? -1])) as Places
  const guess = (role: Role, usual = USUAL_NAMES[role]): void => {
    if (given[role] !== undefined) return
    const candidates = named(table.columns, `${preferred[role] ?? ''} ${usual}`.split(' '))
    const isTaken = (column: number): boolean =>
      ROLES.some((other) => given[other] === column && other !== 'processor' && !(role === 'start' && other === 'time'))
    // With `--io elapsed`, a column `latency` is a part of the same time, and must not be added to it.
    if (role === 'run' && candidates[0] === given.io) return
    // A preset that gives a number has found the column by its values.
    const fits = (column: number): boolean => `${column + 1}` === preferred[role] || couldBe(role, table, column)
    const fitting = candidates.filter((column) => !isTaken(column) && fits(column))
    at[role] = best(role, table, fitting, preferred)
    const [passed] = candidates.filter((column) => !isTaken(column) && sampleOf(table, column).length > 0)
    if (at[role] < 0 && passed !== undefined)
      notes.push(
        `${show(table.columns[passed])} was not taken for --${role}: it has values such as ${show(sampleOf(table, passed)[0])}.`,
      )
  }
  const wantsSpan = Math.max(at.start, at.end) >= 0 || (preferred.end !== undefined && at.run < 0)
  if (!wantsSpan) guess('run')
  guess('io')
  if (wantsSpan || Math.max(at.run, at.io) < 0) guess('end')
  if (at.end >= 0 && (given.end === undefined || given.time === undefined || preferred.start)) guess('start')
  guess('time', at.start >= 0 && at.end >= 0 ? ARRIVALS : USUAL_NAMES.time)
  if (at.time < 0) at.time = at.start
  if (at.end >= 0 && at.start < 0) at.start = at.time
  for (const role of ['keyword', 'size', 'priority', 'user', 'deadline'] as const) guess(role)
  if (options.columns?.processor === 'keyword' && at.processor < 0) at.processor = at.keyword
  if (given.size === undefined && options.sizeUnit === undefined && isSizeOfResponse(table, at)) at.size = -1
  for (const role of ROLES) {
    const twins = table.columns.filter((header) => folded(header) === folded(table.columns[at[role]] ?? ''))
    if (at[role] >= 0 && twins.length > 1 && !/^\d+$/.test(`${options.columns?.[role]}`))
      throw badInput(`it has two columns named ${show(twins[0])}. Rename one, or give --${role} its number.`)
  }
  return at
}

function best(role: Role, table: Table, fitting: number[], preferred: Preferred): number {
  const [first = -1] = fitting
  if (fitting.length < 2) return first
  const isFilled = (column: number): boolean => table.rows.filter((row) => row[column]).length > table.rows.length / 2
  if (preferred[role] !== undefined) return (role === 'keyword' ? fitting.find(isFilled) : first) ?? first
  // Beside a real timestamp, a column `time` of small numbers is a duration.
  if (role === 'time' && !sampleOf(table, first).some((cell) => `${cell}`.includes(':')))
    return fitting.find((column) => shareOf(sampleOf(table, column), isMoment) >= 0.5) ?? first
  // A `name` or `type` that never changes is the logger's.
  const isConstant =
    /^(name|type)$/.test(folded(table.columns[first] as string)) && new Set(sampleOf(table, first)).size === 1
  return role === 'keyword' && isConstant ? (fitting[1] as number) : first
}

/** In a web server's log, `size` is that of the response. */
function isSizeOfResponse(table: Table, at: Places): boolean {
  if (folded(table.columns[at.size] ?? '') !== 'size') return false
  if (table.columns.some((header) => /^status(code)?$/.test(folded(header)))) return true
  return (
    sampleOf(table, at.keyword).some(isUrl) && sampleOf(table, at.size).every((cell) => /^\d{1,6}$/.test(`${cell}`))
  )
}

/** Throws if a column that every log needs is lacking. It advises a flag only if some column could answer to it. */
export function requireTimes(table: Table, at: Places, options: LogOptions): void {
  if (at.start >= 0 && at.end < 0) throw badInput(`--start needs --end. Its columns are ${describeColumns(table)}.`)
  if (at.end >= 0 && at.end === at.start)
    throw badInput(`--end needs --start, or another column as --time. Its columns are ${describeColumns(table)}.`)
  if (at.time >= 0 && Math.max(at.run, at.io, at.end) >= 0) return
  const has = `Its columns are ${describeColumns(table)}.`
  const { arrays = [] } = table
  if (arrays.length > 0 && options.rows === undefined && (at.time < 0 || table.rows.length === 1))
    throw badInput(`say where its rows are, with --rows. It has arrays at ${arrays.map(show).join(', ')}.`)
  const others = [...table.columns.keys()].filter((column) => ![at.time, at.run, at.io].includes(column))
  if (at.time < 0) {
    if (others.some((column) => couldBe('time', table, column)))
      throw badInput(`name the column of arrival times, with --time. ${has}`)
    const [example] = sampleOf(table, named(table.columns, USUAL_NAMES.time.split(' '))[0] ?? -1)
    throw badInput(example === undefined ? `it has no column of times. ${has}` : unreadableTime(example))
  }
  const isEnd = (column: number): boolean => shareOf(sampleOf(table, column), isMoment) >= 0.5
  const ways = [
    others.some((column) => !isEnd(column) && couldBe('run', table, column)) &&
      'the column of run times, with --run, and if need be its unit, with --run-unit',
    others.some(isEnd) && 'the column of the times at which jobs ended, with --end',
  ].filter(Boolean)
  throw badInput(
    ways.length > 0 ? `name ${ways.join('; or ')}. ${has}` : `it does not say how long each job took. ${has}`,
  )
}

export const unreadableTime = (example: unknown): string =>
  `it has no time that can be read, such as ${show(example)}. Write times like 2024-03-05 10:00:00, with any zone as Z or +01:00.`
