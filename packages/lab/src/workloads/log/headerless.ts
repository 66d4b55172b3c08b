// Presets for logs with no header, whose columns differ from version to version and are found by their values.
import { type Cell, sampleOf, type Table } from '../table.js'
import { findColumn } from './columns.js'
import type { Preset } from './preset.js'
import { isMoment, shareOf } from './values.js'

const REQUEST_LINE = /^[A-Z]+ \S+ HTTP\/[\d.]+$/
const NAMED_TIMES = ['rt', 'request_time', 'reqtime', 'urt', 'upstream_response_time']

const numberOf = (place: number): string => `${place + 1}`
const matching =
  (pattern: RegExp) =>
  (cell: Cell | undefined): boolean =>
    pattern.test(`${cell}`)

export function fitGatling({ rows }: Table): Preset | undefined {
  const isTime = matching(/^\d{13}$/)
  const row = rows.find((cells) => cells.includes('REQUEST') && cells.filter(isTime).length >= 2)
  if (!row) return undefined
  const start = row.findIndex(isTime)
  const end = start + row.slice(start, start + 4).filter(isTime).length - 1
  return {
    name: 'Gatling',
    where: [`${numberOf(row.indexOf('REQUEST'))}=REQUEST`],
    columns: { start: numberOf(start), end: numberOf(end), keyword: numberOf(start - 1) },
  }
}

export function fitElb({ rows }: Table): Preset | undefined {
  const shape = /^(\w+ )?\d{4}-\S+Z \S+ \S+:\d+ \S+( (-1|\d+\.\d+)){3} /
  const row = rows.slice(0, 2000).find((cells) => shape.test(cells.join(' ')))
  if (!row) return undefined
  if (isMoment(row[0] ?? '')) return { name: 'ELB', runUnit: 's', columns: { time: '1', run: '6', keyword: '12' } }
  // An application load balancer logs the time of the response. Since 2018 it also logs that of the request.
  const columns = { run: '7', keyword: '13' }
  return isMoment(row[21] ?? '')
    ? { name: 'ELB', runUnit: 's', columns: { ...columns, time: '22' } }
    : { name: 'ELB', runUnit: 's', timeIs: 'end', columns: { ...columns, time: '2' } }
}

/** The common and combined formats, which say how long a request took only if a field was added for that. */
export function fitAccessLog(table: Table): Preset | undefined {
  const row = table.rows.slice(0, 2000).find((cells) => cells.some(matching(REQUEST_LINE)))
  const request = row?.findIndex(matching(REQUEST_LINE)) ?? -1
  const time = row?.findIndex((cell) => typeof cell === 'string' && cell.includes(':') && isMoment(cell)) ?? -1
  if (!row || time < 0) return undefined
  const columns = { time: numberOf(time), keyword: numberOf(request) }
  // The status and the size of the response come after the request.
  const added = [...table.columns.keys()].filter((at) => at > request + 2 && table.columns[at] === numberOf(at))
  const requests = { ...table, rows: table.rows.filter((cells) => REQUEST_LINE.test(`${cells[request]}`)) }
  const holding = (pattern: RegExp): number[] =>
    added.filter((at) => shareOf(sampleOf(requests, at), matching(pattern)) > 0.9)
  // The whole request takes longer than its parts, such as the connection to the upstream.
  const total = (at: number): number =>
    sampleOf(requests, at).reduce<number>((sum, cell) => sum + (Number(cell) || 0), 0)
  const [seconds] = [
    ...NAMED_TIMES.filter((name) => findColumn(table, name) >= 0),
    ...holding(/^\d{1,6}\.\d{3,}$/)
      .sort((a, b) => total(b) - total(a))
      .map(numberOf),
  ]
  if (seconds) return { name: 'nginx', timeIs: 'end', runUnit: 's', columns: { ...columns, run: seconds } }
  const whole = holding(/^\d+$/)
  const [micros] = whole
  // Two whole numbers are likelier to be the bytes in and out, and small ones the seconds of %T.
  if (micros !== undefined && whole.length === 1 && sampleOf(requests, micros).some((cell) => Number(cell) >= 100)) {
    return {
      name: 'Apache',
      runUnit: 'us',
      columns: { ...columns, run: numberOf(micros) },
      note: `Column ${numberOf(micros)} was taken for Apache's %D, in microseconds. If it has another unit, give --run-unit. If it is a size, such as nginx's $request_length, this log has no response times and these figures mean nothing.`,
    }
  }
  const named = table.columns.some((name, at) => name !== numberOf(at))
  const lacking = "Add $request_time to nginx's log_format, or %D to Apache's LogFormat."
  return {
    name: 'nginx or Apache',
    columns,
    ...(holding(/^[\d.]+(\s?[mµu]?s)?$/).length === 0 && !named && { lacking }),
  }
}
