import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { readWorkload, scenario, simulate } from 'tpos/lab'
import { expect, test } from 'vitest'
import { failure, folder } from './support/executive.js'

const read = (content, options, name = 'log.csv') => readWorkload(join(folder({ [name]: content }), name), options)

function jobsOf(workload, seed = 1) {
  const keywords = workload.processors.flatMap(({ keywords, size }) => keywords.map(({ name }) => [name, size]))
  const next = workload.jobs(seed)
  const jobs = []
  for (let job = next(); job; job = next())
    jobs.push([Math.round(job.at * 1000) / 1000, ...keywords[job.keyword], Math.round(job.cpuMs * 1000) / 1000])
  return jobs
}

const MiB = 2 ** 20
const expected = [
  [0, 'café', 64 * MiB, 1500],
  [1500, 'B', 64 * MiB, 2.5],
  [86_400_000, 'café', 64 * MiB, 90_000],
]
const times = ['2024-02-13 23:00:00', '2024-02-13 23:00:01.5', '2024-02-14 23:00:00']
const csv = ({ header = 'time,keyword,run', at = times, run = ['1500', '2.5', '90000'], by = ',' } = {}) =>
  [header.replaceAll(',', by), ...['café', 'B', 'café'].map((name, i) => [at[i], name, run[i]].join(by))].join('\n')
const clean = csv()
const [head, ...rows] = clean.split('\n')

test.each([
  ['nothing wrong', clean],
  ['a byte-order mark and CRLF', `\ufeff${clean.replaceAll('\n', '\r\n')}\r\n`],
  ['CR alone', clean.replaceAll('\n', '\r')],
  ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
  ['UTF-16BE without a mark', Buffer.from(clean, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(clean, 'latin1')],
  ['gzip', gzipSync(clean)],
  ['tabs', csv({ by: '\t' })],
  ['semicolons and decimal commas', csv({ by: ';', run: ['1.500', '2,5', '90 000'] })],
  ['thousands in quotes', csv({ run: ['"1,500"', '2.5', '"90,000.0"'] })],
  ['a `sep=` line', `sep=;\n${csv({ by: ';' })}`],
  ['another case and spacing in the header', csv({ header: ' Time Stamp , KEYWORD,Run_Time ' })],
  ['a unit in the header', csv({ header: 'time,keyword,Duration (s)', run: [1.5, 0.0025, 90] })],
  ['a unit in a camel-case header', csv({ header: 'time,keyword,durationUs', run: [1.5e6, 2500, 9e7] })],
  [
    'titles, empty rows and a repeated header',
    ['Monday, exported,,', '', head, rows[0], ',,', ' ', head, rows[1], rows[2], ''].join('\n'),
  ],
  ['unsorted rows', [head, rows[2], rows[0], rows[1]].join('\n')],
  ['durations with units', csv({ run: ['1.5 s', '2500µs', '1m30s'] })],
  ['durations as on a clock, and in ISO 8601', csv({ run: ['00:00:01.5', 'PT0.0025S', '0:01:30'] })],
  [
    'times with zones',
    csv({ at: ['2024-02-14T00:00:00+01:00', '2024-02-13T23:00:01.5000000Z', '2024-02-14T18:00:00-0500'] }),
  ],
  ['days first', csv({ at: ['13/02/2024 23:00', '13/02/2024 23:00:01.5', '14/02/2024 23:00'] })],
  ['months first, and PM', csv({ at: ['2/13/24 11:00 PM', '2/13/24 11:00:01.5 pm', '2/14/24 11:00:00 PM'] })],
  ['dates with points', csv({ by: ';', at: ['01.02.2024 23:00:00', '01.02.2024 23:00:01,5', '02.02.2024 23:00:00'] })],
  [
    'names of months',
    csv({ at: ['13/Feb/2024:23:00:00 +0000', '"Tue, 13 Feb 2024 23:00:01.5 GMT"', '"February 14, 2024 11:00 PM"'] }),
  ],
  ['seconds since 1970', csv({ at: [1707865200, 1707865201.5, 1707951600] })],
  ['microseconds since 1970', csv({ at: [1707865200e6, 1707865201.5e6, 1707951600e6] })],
  [
    'JSON Lines',
    rows
      .map((row) => row.split(','))
      .map(([time, keyword, run]) => JSON.stringify({ run: Number(run), time, keyword }))
      .join('\n\n'),
  ],
  [
    'a JSON array',
    JSON.stringify(
      rows.map((row) => row.split(',')).map(([time, keyword, run]) => ({ time, keyword, run })),
      null,
      2,
    ),
  ],
])('a log with %s gives the same jobs', async (_, content) => {
  const workload = await read(content)
  expect([jobsOf(workload), workload.skips]).toEqual([expected, []])
})

test.each([
  [
    'a comma that could be either',
    csv({ by: ';', run: ['1,500', 2, 3] }),
    'line 2 has "1,500", which could be thousands or decimals',
    { decimal: ',' },
  ],
  [
    'both signs for decimals',
    csv({ by: ';', run: ['1,5', '2.5', 3] }),
    'line 3 has "2.5" and line 2 has "1,5"',
    { decimal: '.' },
  ],
  [
    'dates that could be either',
    csv({ at: ['01/02/2024', '01/02/2024', '02/02/2024'] }),
    'line 4 has the date "02/02/2024"',
    { dateOrder: 'dmy' },
  ],
  ["a spreadsheet's days", csv({ at: [45335.5, 45335.6, 45336.5] }), 'line 2 has the time 45335.5', { timeUnit: 'd' }],
  [
    'columns of its own',
    csv({ header: 'When,What,Tokens' }),
    'Its columns are "When", "What", "Tokens"',
    { columns: { time: 'when', run: 'TOKENS' }, runUnit: '20ms' },
  ],
])('a log with %s gets a message, and an option settles it', async (_, content, text, options) => {
  expect(await failure(read(content))).toMatchObject({ code: 'INVALID_INPUT', message: expect.stringContaining(text) })
  expect(jobsOf(await read(content, options)).length).toBeGreaterThan(1)
})

test('bad rows are counted by reason, and a file with no good one is refused', async () => {
  const bad = [
    'soon,A,1,,',
    '1,A,,,',
    '2,A,-1,,',
    '3,A,1,huge,',
    '4,A,1,,high',
    '5,A,1,,,stray',
    'Total,,7,,',
    '6,BIG,1,2 GiB,',
  ]
  const { workload } = simulate(
    await read(['time,keyword,run,size,priority', '0,A,1,,', ...bad].join('\n'), { columns: { priority: 'priority' } }),
  )
  expect(workload).toMatchObject({ jobs: 1, skipped: 8 })
  expect(workload.reasons).toEqual(
    expect.arrayContaining([
      '2 skipped: no time that can be read (first at line 3)',
      '1 skipped: a negative run time (line 5)',
      '1 skipped: larger than core',
    ]),
  )
  for (const [content, text] of [
    ['', 'empty'],
    ['time,run\nx,1', 'no time that can be read'],
    ['time,run\n"1,2', 'not valid CSV'],
  ]) {
    expect((await failure(read(content))).message).toContain(text)
  }
})

test('an SWF log may lack its header, be unsorted, and have epoch times, extra fields and useless rows', async () => {
  const lines = [
    '2 1700000010 -1 5 -1 -1 -1 4 -1 x',
    '1\t1700000000 -1 0 8 -1 -1 -1',
    '3 1700000011 -1 -1 4',
    '4 1700000012 -1 9 0 -1 -1 0',
    'cut off',
  ]
  const workload = await read(gzipSync(lines.join('\r\n')), {}, 'a.swf.gz')
  expect([jobsOf(workload), workload.site.core, workload.skips.map(({ line }) => line)]).toEqual([
    [
      [0, 'size-8', 8, 0],
      [10_000, 'size-4', 4, 5000],
    ],
    8,
    [3, 4, 5],
  ])
})

test('the Azure files are joined by function, whatever their order', async () => {
  const percentiles = [100, 0, 1, 25, 50, 75, 99].map((p) => `percentile_Average_${p}`)
  const workload = await readWorkload(
    folder({
      'invocations.csv': 'HashApp,HashFunction,481,480\nx,f,1,2\nx,g,1,0\nx,h,5,0',
      'durations.csv': `${percentiles},HashFunction\n9,9,9,9,9,9,9,g\n7,7,7,7,7,7,7,f`,
      'memory.csv': 'AverageAllocatedMb,HashFunction\n1.5,g\n100,f\n3,h',
    }),
  )
  const jobs = jobsOf(workload).map(([at, ...rest]) => [Math.floor(at / 60_000), ...rest].join())
  expect([jobs.sort(), workload.skips]).toMatchObject([
    [`0,f,${100 * MiB},7`, `0,f,${100 * MiB},7`, `1,f,${100 * MiB},7`, `1,g,${2 * MiB},9`],
    [{ count: 5, line: 4 }],
  ])
})

test("one keyword's jobs do not depend on the others, and a wrong scenario is refused by name", async () => {
  const A = { cpu: { exponential: 5 }, arrivals: { poisson: 50 } }
  const own = (keywords) => jobsOf(scenario({ duration: '1s', keywords })).filter(([, name]) => name === 'A')
  expect([own({ B: A, A }), own({ A }).length > 20]).toEqual([own({ A }), true])
  for (const [keywords, text] of [
    [{ A: { ...A, prority: 1 } }, 'prority'],
    [{ A: { ...A, cpu: { normal: 1 } } }, 'normal'],
    [{ A: { cpu: 1 } }, 'needs `arrivals`'],
    [{ A: { ...A, processor: 'p', size: 1 }, B: { ...A, processor: 'p', size: 2 } }, 'disagree on `size`'],
  ]) {
    expect(() => scenario({ duration: 1, keywords })).toThrow(text)
  }
  expect((await failure(read('{\n"keywords": {},\n}', {}, 's.json'))).message).toContain('at line 3')
})

test('a scenario under a comment is refused as bad JSON, and not taken for a log', async () => {
  const error = await failure(read('// mine\n{\n"duration": "1s",\n"keywords": {}\n}', {}, 'a.json'))
  expect(error.message).toMatch('not valid JSON')
})

test('a date in its own column and a compact timestamp are read as what they are', async () => {
  const arrivals = async (text) => jobsOf(await read(text)).map(([at]) => at)
  expect(await arrivals('date,time,run\n2024-03-05,23:59:59,1\n2024-03-06,00:00:01,1')).toEqual([0, 2000])
  expect(await arrivals('time,run\n20240305235959,1\n20240306000001,1')).toEqual([0, 2000])
  expect((await failure(read('time,run\n1,1\n"2,1\n3,1\n4,1'))).message).toContain('line 3')
})
