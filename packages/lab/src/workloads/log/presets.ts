import { sampleOf, type Table } from '../table.js'
import { findColumn } from './columns.js'
import { fitAccessLog, fitElb, fitGatling } from './headerless.js'
import type { KnownRows } from './json-rows.js'
import type { Preset } from './preset.js'
import { markSpans } from './spans.js'

export const KNOWN_ROWS: readonly KnownRows[] = [
  ['log.entries', 'startedDateTime'],
  ['data.spans', 'operationName'],
  ['spans', 'operationName'],
  ...['resourceSpans', 'result.resourceSpans', 'trace.resourceSpans', 'batches'].flatMap((top) =>
    ['scopeSpans', 'instrumentationLibrarySpans'].map(
      (scope): KnownRows => [`${top}.${scope}.spans`, 'startTimeUnixNano'],
    ),
  ),
]

const SPANS = { prepare: markSpans, where: ['root=true'] }
const NGINX_TIMES = 'request_time reqtime apptime upstream_response_time'
const NGINX_FIELDS =
  'reqtime apptime upstream_response_time remote_addr time_local time_iso8601 body_bytes_sent request_uri http_user_agent'

/** The preset for a table, told from its columns and their values. */
export function presetFor(table: Table): Preset | undefined {
  if (table.isNumbered) return fitGatling(table) ?? fitElb(table) ?? fitAccessLog(table)
  const present = (names: string): string[] => names.split(' ').filter((name) => findColumn(table, name) >= 0)
  const has = (names: string): boolean => present(names).length === names.split(' ').length
  const hasValue = (name: string, value: RegExp): boolean =>
    sampleOf(table, findColumn(table, name)).some((cell) => value.test(`${cell}`))
  const pino = { time: 'time', run: 'responseTime', keyword: 'keyword endpoint route req.url' }

  // biome-ignore format: a table
  const presets: [fits: boolean, Preset][] = [
    [has('metric_name timestamp metric_value'), {
      name: 'k6', timeIs: 'end', runUnit: 'ms', where: ['metric_name=http_req_duration'],
      columns: { time: 'timestamp', run: 'metric_value', keyword: 'name url' },
    }],
    [has('metric type data.time data.value'), {
      name: 'k6', timeIs: 'end', runUnit: 'ms', where: ['metric=http_req_duration', 'type=Point'],
      columns: { time: 'data.time', run: 'data.value', keyword: 'data.tags.name data.tags.url metric' },
    }],
    [has('reqId responseTime level req.url') && !table.columns.includes('req.id'), {
      name: 'Fastify', timeIs: 'end', runUnit: 'ms', where: ['responseTime!='], join: present('reqId pid hostname').join(),
      columns: pino,
    }],
    [has('responseTime level') && present('req.url res.statusCode').length > 0, {
      name: 'pino-http', timeIs: 'end', runUnit: 'ms', where: ['responseTime!='],
      columns: pino,
    }],
    [has('ts duration request.uri'), {
      name: 'Caddy', timeIs: 'end', runUnit: 's', where: [hasValue('msg', /^handled request$/) ? 'msg=handled request' : 'duration!='],
      columns: { time: 'ts', run: 'duration', keyword: 'request.uri' },
    }],
    [has('cs-uri-stem'), {
      // CloudFront and Tomcat write this format too, with seconds.
      name: 'IIS or W3C', timeIs: 'end', runUnit: hasValue('time-taken', /^\d+\.\d+$/) ? 's' : 'ms',
      columns: { run: 'time-taken', keyword: 'cs-uri-stem', user: 'cs-username' },
      ...(!has('time-taken') && { lacking: 'Have the server log the field time-taken.' }),
    }],
    [present(NGINX_TIMES).length > 0 && present(NGINX_FIELDS).length > 0, {
      name: 'nginx', timeIs: 'end', runUnit: 's',
      columns: { time: 'msec', run: NGINX_TIMES, keyword: 'keyword endpoint route uri request_uri path request req' },
    }],
    [has('startedDateTime time request.url'), {
      name: 'HAR', runUnit: 'ms',
      columns: { time: 'startedDateTime', run: 'time', keyword: 'request.url' },
    }],
    [has('startTimeUnixNano endTimeUnixNano'), {
      name: 'OTLP', ...SPANS,
      columns: { start: 'startTimeUnixNano', end: 'endTimeUnixNano', keyword: 'span' },
    }],
    [has('spanID operationName startTime duration'), {
      name: 'Jaeger', ...SPANS, runUnit: 'us',
      columns: { time: 'startTime', run: 'duration', keyword: 'span' },
    }],
    [has('traceId id timestamp duration') && hasValue('timestamp', /^\d{16}$/), {
      name: 'Zipkin', ...SPANS, runUnit: 'us',
      columns: { time: 'timestamp', run: 'duration', keyword: 'span' },
    }],
    [has('name state created_on started_on completed_on') && !has('duration'), {
      name: 'pg-boss', where: ['started_on!=', 'completed_on!='],
      columns: { time: 'created_on', start: 'started_on', end: 'completed_on', keyword: 'name' },
    }],
  ]
  return presets.find(([fits]) => fits)?.[1]
}
