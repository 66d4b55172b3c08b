import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { readWorkload, scenario, simulate, toCsv, toHtml, toJson, toTable, tune } from 'tpos/lab'
import { describe, expect, test } from 'vitest'
import { folder, node, root } from './support/executive.js'

const command = join(root, 'dist/cli.js')
const cli = (args, options) => node([command, ...args], options)
const bank = join(root, 'examples/lab/bank.json')
const GOAL = 'p95 of TRANSFER under 20 ms'

describe('a pool', () => {
  test('gives what `simulate` and `tune` give', async () => {
    const flags = [bank, '--duration', '6s', '--seed', '7', '--threads', '2', '--json']
    const [compared, tuned] = await Promise.all([
      cli(['sim', ...flags, '--policy', 'sjf,fair,easy']),
      cli(['tune', ...flags, '--goal', GOAL, '--policy', 'fair,sjf']),
    ])
    const workload = await readWorkload(bank)
    const options = { duration: '6s', seed: 7 }
    expect(compared.stdout).toBe(toJson(simulate(workload, { ...options, policy: ['sjf', 'fair', 'easy'] })))
    expect(tuned.stdout).toBe(
      `${JSON.stringify(tune(workload, { ...options, goals: [GOAL], policy: ['fair', 'sjf'] }))}\n`,
    )
  })

  test('is sent the jobs of a log', async () => {
    const rows = Array.from({ length: 200 }, (_, i) => `${i * 3.5},${1 + (i % 17)},K${i % 3}`)
    const log = join(folder({ 'log.csv': `time,run,keyword\n${rows.join('\n')}` }), 'log.csv')
    const { stdout } = await cli(['sim', log, '--policy', 'fifo,sjf', '--threads', '2', '--json'])
    expect(stdout).toBe(toJson(simulate(await readWorkload(log), { policy: ['fifo', 'sjf'] })))
  })

  test.for([
    ["throw new Error('no rank')", /BAD_CONFIG: .*"bad".*no rank[\s\S]*bad\.mjs/],
    ['process.exit(3)', /the thread that simulated bad failed/],
  ])('reports a policy that does `%s`, and prints no result', async ([statement, message]) => {
    const cwd = folder({ 'bad.mjs': `export default { name: 'bad', rank() { ${statement} } }` })
    expect(await cli(['sim', bank, '--policy', 'fair,./bad.mjs', '--threads', '2'], { cwd })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    })
  })

  test('ends at Ctrl-C, even while a policy loops', async () => {
    const cwd = folder({
      'loop.mjs': `import { writeSync } from 'node:fs'
        export default { name: 'loop', rank() { writeSync(2, 'looping'); for (;;); } }`,
    })
    const child = spawn(process.execPath, [command, 'sim', '--policy', 'fair,./loop.mjs', '--threads', '2'], { cwd })
    await once(child.stderr, 'data')
    child.kill('SIGINT')
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT'])
  })
})

describe('a policy that keeps state', () => {
  // Time runs backwards only for a policy that has seen an earlier run.
  const rank = `rank({ arrivedAt }) {
    if (arrivedAt < seen.last) throw new Error('stale')
    return (seen.last = arrivedAt)
  }`
  const files = {
    'seen.mjs': 'export const seen = { last: 0 }',
    'seen.cjs': 'exports.seen = { last: 0 }',
    'seen-too.mts': 'export const seen: { last: number } = { last: 0 }',
    'seen-too.cts': 'export const seen: { last: number } = { last: 0 }',
    'a.mjs': `import { seen } from './seen.mjs'\nexport default { name: 'a', ${rank} }`,
    'b.cjs': `const { seen } = require('./seen.cjs')\nmodule.exports = { name: 'b', ${rank} }`,
    'c.mjs': `import { seen } from './seen.cjs'\nexport default { name: 'c', ${rank} }`,
    'd.mts': `import { seen } from './seen-too.mts'\nexport default { name: 'd', ${rank} }`,
    'e.cts': `import { seen } from './seen-too.cts'\nexport default { name: 'e', ${rank} }`,
    'f.mts': `import { seen } from './seen.mjs'\nexport default { name: 'f', ${rank} }`,
  }

  test.for(['1', '2'])('starts fresh in each run, with all that it imports, on %s threads', async (threads) => {
    const policies = './a.mjs,./b.cjs,./c.mjs,./d.mts,./e.cts,./f.mts'
    const flags = ['--duration', '1s', '--max-core', '192MiB', '--threads', threads, '--policy', policies]
    const { stdout, stderr } = await cli(['tune', bank, ...flags, '--goal', 'max latency under 1ms', '--json'], {
      cwd: folder(files),
    })
    expect(stderr).toBe('')
    expect(JSON.parse(stdout).runs).toBeGreaterThan(12)
  })

  test('is fresh if a function makes it, and is warned of if it is an object', async () => {
    const make = () => {
      let ranked = 0
      return { name: 'counting', rank: () => ++ranked % 7 }
    }
    const workload = await readWorkload(bank)
    const run = (policy) => simulate(workload, { policy, duration: '8s' })
    const { results, workload: summary } = run([make])
    expect([run(make).results, summary.notes]).toEqual([results, []])
    expect(run(make()).workload.notes).toEqual([expect.stringContaining('state')])
    const tuned = (policy) => tune(workload, { policy, goals: [GOAL], duration: '1s' }).notes
    expect([tuned(make), tuned(make())]).toEqual([[], [expect.stringContaining('state')]])
  })
})

test('the page names its kind and its command, and `load` exits by its goals', async () => {
  const keywords = { A: { cpu: '5ms', arrivals: { poisson: 200 } } }
  const cwd = folder({ 'a <b>.json': JSON.stringify({ duration: '300ms', keywords }) })
  const [simulated, met, missed] = await Promise.all([
    cli(['sim', 'a <b>.json', '--html', '-'], { cwd }),
    cli(['load', 'a <b>.json', '--goal', 'p95 latency of a under 1m', '--html', 'live.html'], { cwd }),
    cli(['load', 'a <b>.json', '--goal', 'p95 latency under 1ms', '--json'], { cwd }),
  ])
  expect(simulated.stdout).toMatch(/>Simulated<[\s\S]*<code>tpos sim &#39;a &#60;b&#62;.json&#39; --html -</)
  expect(simulated.stdout).toMatch(/CPUs busy[\s\S]*Latency by keyword[\s\S]*Throughput[\s\S]*CPU use[\s\S]*By keyword/)
  expect(readFileSync(join(cwd, 'live.html'), 'utf8')).toMatch(/>Live<[\s\S]*Goal met under fair/)
  expect([met.status, missed.status]).toEqual([0, 1])
  expect(JSON.parse(missed.stdout).goals).toMatchObject([{ goal: 'p95 latency', limitMs: 1, isMet: false }])
})

test('CPU use and throughput over time add up to the work that was done', () => {
  const keywords = { A: { cpu: '30ms', io: '20ms', arrivals: { burst: { size: 4, every: '100ms' } } } }
  const [{ completed, cpusBusy, durationMs, history, latency }] = simulate(
    scenario({ duration: '2s', dispatchTime: 0, keywords }),
    { loadTime: 0, timeline: true },
  ).results
  expect(cpusBusy * durationMs).toBeCloseTo(30 * completed)
  expect(history.slices.reduce((sum, slice) => sum + slice.completed, 0)).toBe(completed)
  expect(Math.max(...history.slices.map(({ slowestMs }) => slowestMs))).toBe(latency.max)
  expect(Math.max(...history.slices.map(({ cpus }) => cpus))).toBeCloseTo(2)
})

test('every report of a trace has what was recorded, and `tune` certifies no trace that it cannot reproduce', async () => {
  const keywords = { A: { cpu: '1ms', arrivals: { burst: { size: 1, every: '100ms' } } } }
  const calm = scenario({ duration: '5s', keywords })
  const recorded = (latencyMs) => ({
    ...calm,
    isRecorded: true,
    jobs(seed) {
      const next = calm.jobs(seed)
      return () => {
        const job = next()
        return job && { ...job, recorded: { waitMs: 0, latencyMs } }
      }
    },
  })
  const report = simulate(recorded(900))
  for (const write of [toTable, toCsv, toJson, toHtml]) expect(write(report)).toContain('as recorded')
  expect(report.workload.notes).toEqual([expect.stringContaining('do not reproduce')])
  const goals = ['p95 latency under 100ms']
  expect(tune(recorded(1), { goals })).toMatchObject({ isMet: true, unseen: [] })
  expect(tune(recorded(900), { goals })).toMatchObject({
    isMet: false,
    goals: [{ recordedMs: 900 }],
    unseen: [expect.stringContaining('do not reproduce')],
  })
})
