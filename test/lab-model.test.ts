import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { createExecutive } from 'tpos'
import { load, readWorkload, scenario, simulate } from 'tpos/lab'
import { beforeAll, describe, expect, test } from 'vitest'
import { compareWithRecording, unseenBy } from '../packages/lab/src/fidelity.js'
import { failure, folder } from './support/executive.js'

const SHOP = `import { appendFileSync } from 'node:fs'
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const note = (text) => appendFileSync(new URL('./notes', import.meta.url), text + '\\n')
export default { name: 'shop', keywords: {
  async ORDER({ item }, tx) {
    const sold = (await tx.get('secret table', item)) ?? 0
    await pause(20)
    tx.put('secret table', item, sold + 1)
    tx.submit('RECEIPT', item)
  },
  RECEIPT: note,
  SLOW: { limit: { running: 1 }, run: () => pause(20) },
  FIRST: (_, tx) => tx.next('SECOND', null),
  SECOND() {},
} }`

const shop = () => join(folder({ 'shop.mjs': SHOP }), 'shop.mjs')
const notesOf = (module) => readFileSync(join(module, '../notes'), 'utf8').trim().split('\n')
const header = (more = {}, limits = undefined) => ({
  ...{ tpos: 'trace', version: 2, startedAt: 1, core: 2 ** 30, cpus: 2, maxTasks: 1000 },
  processors: [{ name: 'p', size: 2 ** 26, concurrency: 64, keywords: [{ name: 'A', bypass: 8, limits }] }],
  ...more,
})
const line = (at, more = {}) => ({ at, keyword: 'A', priority: 50, wait: 0, run: 10, cpu: 0, id: at + 1, ...more })
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i))
const traceOf = (...entries) => {
  const text = entries.map((entry) => entry && JSON.stringify(entry)).join('\n')
  return readWorkload(join(folder({ 't.jsonl': text }), 't.jsonl'))
}
const resultOf = (workload, options = {}) => simulate(workload, options).results[0]

describe('a trace of hot records, limits and follow-ups', () => {
  let [text, lines, workload] = ['', [], undefined]
  const of = (name) => lines.filter(({ keyword }) => keyword === name)
  beforeAll(async () => {
    const place = mkdtempSync(join(tmpdir(), 'tpos-trace-'))
    const [module, trace] = [join(place, 'shop.mjs'), join(place, 't.jsonl')]
    writeFileSync(module, SHOP)
    const tp = await createExecutive({ processors: [module], store: ':memory:', cpus: 2, trace })
    const jobs = await Promise.all(times(20, () => tp.submit('SLOW')))
    await Promise.all([
      ...times(20, () => tp.call('ORDER', { item: 'secret item' }, { user: 'secret user', group: 'secret group' })),
      ...jobs.map(({ id }) => tp.result(id)),
      tp.call('FIRST', null, { key: 'secret key' }),
    ])
    while (tp.stats().keywords.RECEIPT.committed < 20) await sleep(5)
    await tp.close()
    text = readFileSync(trace, 'utf8')
    lines = JSON.parse(`[${text.trim().split('\n')}]`)
    workload = await readWorkload(trace)
    rmSync(place, { recursive: true })
  })

  test('has a line for each transaction with its waits, reruns and cause, and no name or input', () => {
    expect(text).not.toContain('secret')
    expect(['ORDER', 'RECEIPT', 'SLOW'].map((name) => of(name).length)).toEqual([20, 20, 20])
    expect(new Set(of('RECEIPT').map(({ parent }) => parent))).toEqual(new Set(of('ORDER').map(({ id }) => id)))
    expect(of('SECOND')).toMatchObject([{ parent: of('FIRST')[0].id }])
    expect(new Set(of('ORDER').flatMap(({ reads, writes }) => [...reads, ...writes])).size).toBe(1)
    expect(of('ORDER').at(-1)).toMatchObject({ reruns: expect.any(Number), commit: expect.any(Number) })
    expect(Math.max(...of('ORDER').map(({ reserving = 0 }) => reserving))).toBeGreaterThan(200)
    expect(Math.max(...of('SLOW').map(({ stored = 0, limited = 0 }) => stored + limited))).toBeGreaterThan(300)
  })

  test('replays with the queues for the record and for the limit', () => {
    const { keywords, completed } = resultOf(workload)
    const { recorded } = compareWithRecording(workload)
    expect([completed, recorded.completed]).toEqual([62, 62])
    for (const name of ['ORDER', 'SLOW']) {
      expect(keywords[name].latency.max).toBeGreaterThan(380)
      expect(keywords[name].latency.max).toBeLessThan(1.5 * recorded.keywords[name].latency.max)
    }
  })

  test('drives real processors with made input, and runs each follow-up once', async () => {
    const module = shop()
    const inputs = folder({ 'in.mjs': 'export default async ({ index }) => ({ item: "item " + index })' })
    const { results } = await load(workload, { processors: [module], input: join(inputs, 'in.mjs') })
    expect([notesOf(module).length, new Set(notesOf(module)).size]).toEqual([20, 20])
    expect(results).toMatchObject([{ completed: 62, failed: 0, keywords: { RECEIPT: { completed: 20 } } }])
  })

  test('drives synthetic processors that have its record, its limit and its follow-ups', async () => {
    const [{ completed, keywords }] = (await load(workload)).results
    expect([completed, keywords.ORDER.latency.max > 350, keywords.SLOW.latency.max > 350]).toEqual([62, true, true])
  })
})

test('an input module that is missing, is no function or throws is named as the cause', async () => {
  const workload = scenario({
    duration: 10,
    keywords: { SECOND: { cpu: 1, arrivals: { burst: { size: 2, every: 50 } } } },
  })
  const processors = [shop()]
  const place = folder({ 'none.mjs': 'export default 1' })
  const why = async (options) => (await failure(load(workload, options))).message
  expect(await why({ processors, input: join(place, 'gone.mjs') })).toContain('cannot load the input module')
  expect(await why({ processors, input: join(place, 'none.mjs') })).toContain('a function as its default export')
  expect(await why({ input: () => 1 })).toContain('for your own processors')
  const { results } = await load(workload, { processors, input: ({ index }) => (index ? JSON.parse('{') : 1) })
  expect(results).toMatchObject([{ completed: 1, errors: { NO_INPUT: 1 } }])
})

test('the time between restarts is cut out, in traces of both versions', async () => {
  const old = header({ version: 1, startedAt: undefined })
  const [first, second] = [0, 3_600_000].map((at) => line(at, { id: undefined }))
  const restarted = await traceOf(header(), line(0), header({ startedAt: 2 }), line(3_600_000))
  const durations = [restarted, await traceOf(old, first, '', old, second), await traceOf(old, first, old, second)]
  expect(durations.map((workload) => Math.round(resultOf(workload).durationMs))).toEqual([20, 20, 3_600_010])
  expect(restarted.notes.join()).toContain('3,600 s between them are cut out')
})

test('a rate holds for each group, and a commit takes its time without a seat', async () => {
  const limits = [{ name: 'a', rate: { count: 2, windowMs: 1000 }, perGroup: true }]
  const lines = times(12, (i) => line(0, { id: i, group: `g${i % 2}` }))
  expect(resultOf(await traceOf(header({}, limits), ...lines))).toMatchObject({
    wait: { max: expect.closeTo(2000, -1) },
    durationMs: expect.closeTo(2010, -1),
  })
  const committing = await traceOf(header(), line(0, { commit: 100 }), line(1, { commit: 100 }))
  expect(resultOf(committing, { concurrency: 1, maxCopies: 1 }).latency.max).toBeCloseTo(119, 0)
})

test('what the model cannot see is told, and a replay that is faithful has no warning', async () => {
  const unseen = async (more, ...rest) =>
    unseenBy(await traceOf(header(), ...times(100, (i) => line(20 * i, more)), ...rest)).join()
  expect(await unseen({})).toBe('')
  expect(await unseen({ latency: 3000 })).toContain('do not reproduce the trace: p50 latency of A was 3')
  expect(await unseen({ id: undefined })).toContain('older tpos')
  expect(await unseen({ reruns: 1, latency: 20 })).toContain('records that the trace does not list')
  expect(await unseen({ isMember: true })).toContain('were spawned')
  expect(await unseen({}, { unrun: 5 })).toContain('5 calls never ran')
})

test('a line of 20,000 steps replays whole', async () => {
  const steps = times(20_000, (i) => line(10 * i, { id: i + 1, parent: i || undefined }))
  expect(resultOf(await traceOf(header(), ...steps)).completed).toBe(20_000)
})

test("a scenario's jobs queue for a hot record, and its follow-ups must end", () => {
  const arrivals = { burst: { size: 50, every: '2s' } }
  const make = (records, submits = ['B']) =>
    scenario({
      duration: '10s',
      keywords: { A: { io: 20, concurrency: 64, records, submits, arrivals }, B: { cpu: 1 } },
    })
  const [hot, cold] = [1, 1e6].map((records) => resultOf(make(records)).keywords)
  expect([hot.A.latency.max > 1000, cold.A.latency.max < 30, hot.B.completed]).toEqual([true, true, hot.A.completed])
  expect(() => make(1, ['A'])).toThrow('go in a circle')
  expect(() => make(1, ['C'])).toThrow('which the scenario does not have')
})

test('under any policy and shortage, every job with records and follow-ups ends once', () => {
  const shared = { table: 't', records: 2, io: { exponential: 5 }, cpu: 0.2, arrivals: { poisson: 150 } }
  const workload = scenario({
    duration: '2s',
    keywords: { A: { ...shared, priority: 90, submits: ['C'] }, B: shared, C: { ...shared, arrivals: undefined } },
  })
  for (const policy of ['fair', 'tpos', 'sjf', 'easy'])
    for (const site of [{}, { core: '64MiB' }, { maxTasks: 5 }, { cpus: 1, concurrency: 1 }]) {
      const report = simulate(workload, { policy, ...site })
      expect(report.results[0].completed + report.results[0].failed).toBe(report.workload.jobs)
    }
})
