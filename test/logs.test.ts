import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { readWorkload, simulate, toCsv, toJson, toTable } from 'tpos/lab'
import { describe, expect, test } from 'vitest'
import { failure, folder, root } from './support/executive.js'

const read = (content, options) => readWorkload(join(folder({ log: content }), 'log'), options)
const refusal = async (content, options) => (await failure(read(content, options))).message
const names = (workload) => workload.processors.flatMap(({ keywords }) => keywords.map(({ name }) => name))

function all(workload) {
  const next = workload.jobs(1)
  const jobs = []
  for (let job = next(); job; job = next()) jobs.push(job)
  return jobs
}

const jobsOf = (workload) =>
  all(workload).map(({ at, keyword, cpuMs, ioMs }) => [
    Math.round(at),
    names(workload)[keyword],
    Math.round(cpuMs + ioMs),
  ])

// Every fixture holds these requests. The first ends last, so that taking an end for a start changes the order.
const T = Date.UTC(2025, 5, 17, 8)
const requests = [
  [0, '/orders/41?full=1', 9000],
  [2000, '/stock', 1000],
  [5000, '/orders/42', 2000],
].map(([at, url, ms], id) => ({
  id: id + 1,
  url,
  ms,
  start: T + at,
  end: T + at + ms,
}))
const expected = [
  [0, '/orders/:id', 9000],
  [2000, '/stock', 1000],
  [5000, '/orders/:id', 2000],
]

const iso = (ms) => new Date(ms).toISOString()
const clf = (ms) => `[17/Jun/2025:${iso(ms).slice(11, 19)} +0000]`
const seconds = (ms) => (ms / 1000).toFixed(3)
const lines = (make, ...above) =>
  [...above, ...requests.flatMap(make)]
    .map((line) => (typeof line === 'string' ? line : JSON.stringify(line)))
    .join('\n')
const pretty = (document) => JSON.stringify(document, null, 1)
const combined = (time, url) =>
  `192.0.2.7 - - ${clf(time)} "GET ${url} HTTP/1.1" 200 77 "-" "Agent/2 (a; b, like \\"c\\")"`
const balancer = ({ url, ms }) =>
  `lb 192.0.2.7:5000 192.0.2.8:80 0.001 ${seconds(ms)} 0.001 200 200 0 77 "GET https://a.test:443${url} HTTP/1.1" "A, b" - -`
const otlp = (spans) => ({ resourceSpans: [{ scopeSpans: [{ spans }] }] })

// biome-ignore format: a table
const LOGS = {
  'k6 CSV': lines((r) => [`http_reqs,${r.end / 1000},1,${r.url}`, `http_req_duration,${r.end / 1000},${r.ms}.000000,${r.url}`], 'metric_name,timestamp,metric_value,name'),
  'k6 JSON': lines((r) => ['vus', 'http_req_duration'].map((metric) => ({ metric, type: 'Point', data: { time: iso(r.end), value: r.ms, tags: { name: r.url } } })),
    { type: 'Metric', metric: 'http_req_duration', data: { name: 'http_req_duration' } }),
  nginx: lines((r) => `${combined(r.end, r.url)} 312 ${seconds(r.ms)} [upstream] 0.001`),
  'nginx with the time to connect first': lines((r) => `${combined(r.end, r.url)} 0.001 ${seconds(r.ms)}`),
  'pino-http with spaces, behind a prefix': lines((r) => `api-1  | {"level": 30, "time": ${r.end}, "req": {"id": 1, "url": "${r.url}"}, "responseTime": ${r.ms}, "msg": "done"}`),
  'nginx with named fields': lines((r) => `${combined(r.end, r.url)} uct="0.001" rt=${seconds(r.ms)}`),
  'nginx behind proxies': lines((r) => `${'192.0.2.9, '.repeat(r.id)}${combined(r.end, r.url)} ${seconds(r.ms)}`),
  'nginx in LTSV': lines((r) => `time:${clf(r.end)}\treq:GET ${r.url} HTTP/1.1\tsize:77\tstatus:200\treqtime:${seconds(r.ms)}`),
  'nginx in JSON': lines((r) => ({ time_iso8601: iso(r.end), request_uri: r.url, request_time: seconds(r.ms) })),
  Apache: lines((r) => `a.test:80 ${combined(r.start, r.url)} ${r.ms * 1000}`),
  'a classic ELB': lines((r) => `${iso(r.start)} ${balancer(r)}`),
  'an application ELB': lines((r) => `h2 ${iso(r.end)} ${balancer(r)} arn "Root=1" "-" "-" 0 ${iso(r.start)} "forward"`),
  'IIS, with fields that change': lines((r) => r.id === 2
    ? ['#Fields: date time time-taken cs-uri-stem', `2025-06-17 ${iso(r.end).slice(11, 19)} ${r.ms} ${r.url}`]
    : ['#Fields: date time cs-uri-stem cs-username time-taken', `2025-06-17 ${iso(r.end).slice(11, 19)} ${r.url} - ${r.ms}`], '#Software: IIS'),
  Caddy: lines((r) => ['upstream roundtrip', 'handled request'].map((msg) => ({ ts: r.end / 1000, msg, request: { uri: r.url }, duration: r.ms / 1000, size: 77, status: 200 }))),
  'pino-http': lines((r) => [{ level: 30, time: r.start, name: 'api', req: { url: r.url } }, { level: 30, time: r.end, name: 'api', req: { url: r.url }, responseTime: r.ms }]),
  'pino-http under a process manager': lines((r) => `api-1  | ${JSON.stringify({ level: 30, time: r.end, route: r.id === 2 ? r.url : '', req: { url: r.url }, responseTime: r.ms })}`),
  'Fastify, restarted': lines((r) => [{ level: 30, time: r.start, reqId: 'req-1', req: { url: r.url } }, { level: 30, time: r.end, reqId: 'req-1', responseTime: r.ms }],
    { level: 30, time: T, msg: 'listening' }, { level: 30, time: T, reqId: 'req-1', req: { url: '/never-answered' } }),
  'Gatling 3.9': lines((r) => [`USER\tShop\tSTART\t${r.start}`, `REQUEST\t\t${r.url}\t${r.start}\t${r.end}\tOK\t `], `RUN\tShop\tshop\t${T}\t \t3.9.5`),
  'Gatling 2.3': lines((r) => [`REQUEST\tShop\t${r.id}\t\t${r.url}\t${r.start}\t${r.end}\tKO\t"500, not 200`, `GROUP\tShop\t1\tg\t${r.start}\t${r.end}\t5\tOK`]),
  HAR: pretty({ log: { entries: requests.map((r) => ({ startedDateTime: iso(r.start), time: r.ms, request: { url: `https://a.test${r.url}` } })) } }),
  OTLP: lines((r) => otlp([['a', 'outside', 2], ['b', 'a', 2], ['c', 'lost', 3]].map(([spanId, parentSpanId, kind]) => (
    { traceId: `t${r.id}`, spanId, parentSpanId, kind, name: r.url, startTimeUnixNano: `${r.start}000000`, endTimeUnixNano: `${r.end}000000` })))),
  Jaeger: pretty({ data: requests.map((r) => ({ spans: [['b', [{ spanID: 'a' }]], ['a', []]].map(([spanID, references]) => (
    { traceID: `t${r.id}`, spanID, references, operationName: r.url, startTime: r.start * 1000, duration: r.ms * 1000 })) })) }),
  Zipkin: pretty(requests.map((r) => [{ id: 'a' }, { id: 'a', shared: true }, { id: 'b', parentId: 'a' }].map((span) => (
    { ...span, traceId: `t${r.id}`, name: r.url, timestamp: r.start * 1000, duration: r.ms * 1000 })))),
  'pg-boss': lines((r) => [`${r.url},-5,completed,${iso(r.start + r.id * 70)},${iso(r.start)},${iso(r.end + r.id * 70)}`, `x,-5,created,,${iso(T)},`],
    'name,priority,state,startedon,createdon,completedon'),
}

describe.each(Object.entries(LOGS))('a log of %s', (_, text) => {
  test('is read with no option', async () => {
    const workload = await read(text)
    expect([jobsOf(workload), workload.skips, workload.processors.length]).toEqual([expected, [], 1])
  })

  test('gives the same jobs under a title, in UTF-16 with CRLF, and gzipped', async () => {
    const saved = Buffer.from(`\ufeffExported on Tuesday\n\n${text}\n`.replaceAll('\n', '\r\n'), 'utf16le')
    expect(jobsOf(await read(gzipSync(saved)))).toEqual(expected)
  })
})

// biome-ignore format: a table
test.each([
  ['where', lines((r) => [`${r.start},${r.url},${r.ms},,k${r.id}`, `${T},x,1,p,k1`, `${T},x,1,,z`], 'time,name,run,parent,kind'), { where: ['parent=', 'kind!=z'] }],
  ['several values for one field', lines((r) => [`${r.start},${r.url},${r.ms},${r.id}`, `${T},x,1,4`], 'time,name,run,n'), { where: ['n=1', 'n=2', 'n=3'] }],
  ['start and end', lines((r) => `${iso(r.start)},${r.end},${r.url}`, 'a,b,name'), { columns: { start: 'a', end: 'b' } }],
  ['time as the start', lines((r) => `${iso(r.start)},${iso(r.end)},${r.url},7`, 'time,b,name,run'), { columns: { end: 'b' } }],
  ['times that are ends', lines((r) => `${r.end},${r.url},${r.ms}`, 'time,name,run'), { timeIs: 'end' }],
  ['numbers and no header', lines((r) => `${r.ms};${r.url};${r.start}`), { columns: { time: 3, run: '1', keyword: 2 } }],
  ['numbers and a header', lines((r) => `${r.ms};${r.url};${r.start}`, 'a;b;c'), { columns: { time: 3, run: 1, keyword: 2 } }],
  ['blanks', lines((r) => `${iso(r.start).replace('T', ' ')}  "${r.url}"   ${r.ms} a,b`), { delimiter: 'blank', columns: { time: 1, keyword: 3, run: 4 } }],
  ['named fields', lines((r) => `ts=${iso(r.start)} msg="a, b" path="${r.url}" duration=${r.ms}ms`), {}],
  ['nested rows', pretty({ days: requests.map((r) => ({ calls: [{ time: r.start, name: r.url, run: r.ms }] })) }), { rows: 'days[].calls' }],
  ['joined lines', lines((r) => [{ n: r.id, time: r.start, name: r.url }, { n: r.id, run: r.ms }]), { join: 'n' }],
  ['a guess undone', lines((r) => `${r.start},${r.url},${r.ms},${r.id < 3 ? 5 : 'all'}`, 'time,name,run,size'), { columns: { size: 'none' } }],
  ['names that mislead', lines((r) => `7,${r.start},${r.url},yes,${r.ms},high,XL`, 'time,timestamp,name,run,duration,priority,size'), {}],
])('a table with %s gives the same jobs', async (_, text, options) => {
  const workload = await read(text, options)
  expect([jobsOf(workload), workload.skips]).toEqual([expected, []])
})

test('the lines that a program writes as it starts are not taken for a header', async () => {
  const chatter = 'entrypoint: ready for start up; one, two, three\n'.repeat(80)
  for (const text of [LOGS.nginx, LOGS['Gatling 3.9'], LOGS.Caddy])
    expect(jobsOf(await read(chatter + text))).toEqual(expected)
})

test('an option outranks a preset', async () => {
  expect(jobsOf(await read(LOGS['k6 CSV'], { where: 'metric_name=http_reqs' })).map(([, , ms]) => ms)).toEqual([
    1, 1, 1,
  ])
  expect(jobsOf(await read(LOGS.Caddy, { runUnit: 'ms', timeIs: 'start', columns: { keyword: 'none' } }))).toEqual([
    [0, 'JOB', 1],
    [4000, 'JOB', 2],
    [6000, 'JOB', 9],
  ])
  expect(all(await read(LOGS.Zipkin, { preset: false }))).toHaveLength(9)
  const waiting = await read(LOGS['pino-http'], { columns: { io: 'responseTime' } })
  expect([jobsOf(waiting), all(waiting).map(({ cpuMs }) => cpuMs)]).toEqual([expected, [0, 0, 0]])
})

test('a refusal advises only what can help', async () => {
  expect(await refusal('<?xml version="1.0"?>\n<testResults version="1.2">')).toMatch(/JMeter.*CSV/)
  expect(await refusal(lines((r) => combined(r.end, r.url)))).toMatch(/^(?!.*--).*\$request_time/)
  expect(await refusal(lines((r) => `${iso(r.start)},${r.url}`, 'time,name'))).toMatch(/^(?!.*--).*how long/)
  expect(await refusal(lines((r) => `${iso(r.start)},${iso(r.end)}`, 'time,b'))).toMatch(/^(?!.*--run).*--end/)
  expect(await refusal(pretty({ a: { b: [{ time: 1, run: 1 }] } }))).toMatch(/--rows.*"a.b"/)
  expect(await refusal('time,run,kind\n1,1,a', { where: 'kind=b' })).toMatch('"kind" has "a"')
  expect(await refusal('time,run\n1,1', { where: 'kind' })).toMatch('FIELD=VALUE')
  expect(await refusal('1 0 0 5 1 -1 -1 1', { where: 'a=b' })).toMatch('--where is for a log')
})

test('ids fold, other names stay, and the rarest of too many routes share a keyword', async () => {
  const log = (urls) => ['time,url,run', ...urls.map((url, i) => `${i},${url},1`)].join('\n')
  const urls = [
    '/u/0b9e7c1a-55d2-4c1e-9a40-7f3b2d6e8c11',
    '/u/ord_12345',
    '/u/7.json',
    '/v2/oauth2',
    'GET /u/9?a',
    'report 7?',
  ]
  expect(names(await read(log(urls)))).toEqual(['/u/:id', '/u/:id.json', '/v2/oauth2', 'GET /u/:id', 'report 7?'])
  expect(names(await read(log(urls), { fold: false })).sort()).toEqual([...urls].sort())
  const scanned = await read(log([...Array.from({ length: 2500 }, (_, i) => `/p${i}`), '/z', '/z']))
  expect([all(scanned).length, names(scanned)]).toEqual([2502, expect.arrayContaining(['/z', '(other)'])])
})

test('routes are one processor, unless there are sizes or a column names the processor', async () => {
  const log = 'time,route,run,app,heap\n0,/a,1,x,1MiB\n1,/b,1,x,2MiB\n2,/a,1,y,1MiB'
  const shape = async (columns) =>
    (await read(log, { columns })).processors.map(({ keywords }) => keywords.map(({ name }) => name))
  expect(await shape({})).toEqual([['/a', '/b']])
  expect(await shape({ size: 'heap' })).toEqual([['/a'], ['/b']])
  expect(await shape({ processor: 'keyword' })).toEqual([['/a'], ['/b']])
  expect(await shape({ processor: 'app' })).toEqual([['x /a', '/b'], ['y /a']])
  expect(jobsOf(await read(log, { columns: { processor: 'app' } })).map(([, name]) => name)).toEqual([
    'x /a',
    '/b',
    'y /a',
  ])
})

test('a log in whole seconds gives about the waits of the exact one, in any order of rows', async () => {
  let [seed, time] = [7, T]
  const times = Array.from({ length: 4000 }, () => {
    seed = (seed * 48271) % 2147483647
    time -= 4 * Math.log(seed / 2147483647)
    return iso(time)
  })
  const cut = times.map((each) => each.slice(0, 19))
  const wait = async (stamps, options) =>
    simulate(await read(['time,run', ...stamps.map((stamp) => `${stamp},4`)].join('\n'), options)).results[0].wait.mean
  const [exact, spread] = [await wait(times), await wait(cut)]
  expect(Math.abs(spread / exact - 1)).toBeLessThan(0.3)
  expect(await wait([...cut].reverse())).toBe(spread)
  expect(await wait(cut, { spread: false })).toBeGreaterThan(50 * exact)
})

describe('with 16 responses under way at a time', () => {
  const log = ['timeStamp,elapsed', ...Array.from({ length: 400 }, (_, i) => `${T + i * 25},400`)].join('\n')

  test('they keep one CPU busy, and the report says so', async () => {
    const { workload, results } = simulate(await read(log))
    expect(workload.notes.join()).toMatch(/^(?!.*WARNING).*6\.\d% of "elapsed"/)
    expect([results[0].wait.p99 < 30, Math.round(results[0].latency.p50 / 50)]).toEqual([true, 8])
  })

  test('every report warns when the site has too few CPUs for them', async () => {
    const computing = await read(log, { cpuShare: 1 })
    for (const write of [toTable, toJson, toCsv]) {
      expect(write(simulate(computing))).toMatch('more CPU than the site has: 16 CPUs, against 2')
      for (const options of [{ cpus: 17 }, { speed: 0.1 }])
        expect(write(simulate(computing, options))).not.toMatch(/warning/i)
    }
    const withQuietDay = await read(`${log}\n${T + 864e5},1`, { cpuShare: 1 })
    expect(toTable(simulate(withQuietDay))).toMatch(/16 CPUs for 9\.9\d s at its peak/)
  })
})

test('the command reads stdin, and passes its flags on', () => {
  const flags =
    '--no-header --delimiter blank --time 1 --end 2 --keyword 3 --no-fold --where 4!= --where 3!=/stock --cpu-share 0'
  const { stdout, stderr } = spawnSync(
    process.execPath,
    [join(root, 'dist/cli.js'), 'sim', '-', '--json', ...flags.split(' ')],
    {
      input: gzipSync(lines((r) => `${r.start} ${r.end} ${r.url} ${r.id < 3 ? 'ok' : ''}`)),
      encoding: 'utf8',
    },
  )
  expect(stderr).toBe('')
  expect(Object.keys(JSON.parse(stdout).results[0].keywords)).toEqual(['/orders/41?full=1'])
})
