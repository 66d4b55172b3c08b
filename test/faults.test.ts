import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { begin, failure, folder, isolations, latch, script, start } from './support/executive.js'
import { isLong } from './support/long.js'

const SLEEPER = [
  ['progress', 'started'],
  ['sleep', '1m'],
]
const bystanders = (tp, options) => Promise.all([1, 2, 3].map(() => begin(tp, 'AWAIT', null, options)))
const outcomes = (calls) => Promise.all(calls.map(({ outcome }) => outcome))

async function expectRecovered(tp) {
  expect(await tp.call('ECHO', 'alive')).toBe('alive')
  const { active, received, committed, aborted, copies, core } = tp.stats()
  expect([active, committed + aborted, core.used]).toEqual([0, received, copies * 64 * 2 ** 20])
}

describe.each(isolations)('in a %s', (isolation) => {
  const one = (settings) => start({ isolation, maxCopies: 1, ...settings })

  describe.each([
    ['exit', 'CRASHED', 'process.exit(3)'],
    ['uncaught', 'CRASHED', 'an uncaught error'],
    ['unhandled', 'CRASHED', 'nobody caught me'],
    ['loop', 'TIMEOUT', '300 ms'],
    ['promise loop', 'TIMEOUT', '300 ms'],
    ['gentle loop', 'TIMEOUT', '300 ms'],
    ['buffers', 'OUT_OF_CORE', 'ran away'],
  ])('%s', (kind, code, text) => {
    const options = code === 'TIMEOUT' ? { timeout: 300 } : {}

    test('fails the guilty transaction only, with its last words, and interrupts bystanders that may not run twice', async () => {
      const tp = await one({ keywords: { VERBS: { rerun: false } } })
      for (const afterAwait of isolation === 'thread' || isLong ? [false, true] : [true]) {
        const others = await bystanders(tp)
        const once = await Promise.all([1, 2].map(() => begin(tp, 'VERBS', SLEEPER)))
        const { length } = tp.logs
        const error = await failure(tp.call('FAULT', { kind, afterAwait }, options))
        expect(error).toMatchObject({ code, message: expect.stringContaining(text) })
        expect(tp.logs[length]).toMatchObject({ message: 'last words', keyword: 'FAULT', processor: 'tools' })
        expect(await outcomes(others)).toMatchObject([{ attempt: 2 }, { attempt: 2 }, { attempt: 2 }])
        expect(await outcomes(once)).toMatchObject([{ code: 'INTERRUPTED' }, { code: 'INTERRUPTED' }])
        await expectRecovered(tp)
      }
    })
  })

  // A thread at its heap limit can abort the host, so threads meet every way of filling a heap.
  const heapKinds = isolation === 'thread' || isLong ? ['arrays', 'objects', 'strings', 'map'] : []
  test.each([...heapKinds, 'slow runaway'])('memory that runs away in %s is stopped', async (kind) => {
    const tp = await one()
    const others = await bystanders(tp)
    expect((await failure(tp.call('FAULT', { kind }))).code).toBe('OUT_OF_CORE')
    expect((await outcomes(others)).map(({ attempt }) => attempt)).toEqual([2, 2, 2])
    await expectRecovered(tp)
  })

  test('bystanders whose own time runs out behind an endless loop are run again, not timed out', async () => {
    const tp = await one({ timeout: '1s' })
    const others = await bystanders(tp)
    expect((await failure(tp.call('FAULT', { kind: 'loop', afterAwait: true }))).code).toBe('TIMEOUT')
    expect((await outcomes(others)).map(({ attempt }) => attempt)).toEqual([2, 2, 2])
  })

  test('an awaiting handler times out while another holds the thread, and that one is not harmed', async () => {
    const tp = await one({ rerun: false })
    const { file, release } = latch()
    const waiter = await begin(tp, 'AWAIT', null, { timeout: 500 })
    const blocker = await begin(tp, 'BLOCK', { file, afterAwait: true })
    expect((await waiter.outcome).code).toBe('TIMEOUT')
    release()
    expect(await blocker.outcome).toBe(await tp.call('WHERE'))
  })

  test('a handler that finished in time is not timed out because the host was blocked', async () => {
    const tp = await one({ timeout: '1s' })
    const { file, release } = latch()
    const blocker = await begin(tp, 'BLOCK', { file })
    // The deadline of a call queued behind it passes on a tick, by which time the host has seen the start.
    await failure(tp.call('ECHO', null, { deadline: 20 }))
    await new Promise(setImmediate)
    release()
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200)
    expect(await blocker.outcome).toBe(await tp.call('WHERE'))
  })

  test('the log and the statistics name a keyword that had to be killed', async () => {
    const tp = await one()
    // The thread that says who holds a child process may still be starting when the first call begins.
    await failure(tp.call('FAULT', { kind: 'loop' }, { timeout: isolation === 'process' ? 1500 : 200 }))
    await tp.logged(') was lost')
    expect(tp.logs.at(-1)).toMatchObject({ keyword: 'FAULT', tx: 1 })
    expect(tp.stats().keywords.FAULT.cpuMs).toBeGreaterThan(0)
  })

  test('cancelling a handler that holds its thread frees the copy', async () => {
    const tp = await one()
    const controller = new AbortController()
    const blocker = await begin(tp, 'BLOCK', { file: latch().file }, { signal: controller.signal })
    controller.abort()
    expect((await blocker.outcome).code).toBe('CANCELLED')
    await expectRecovered(tp)
  })

  test.each(['exit', 'uncaught', 'loop'])('a stray %s from a finished transaction fails nobody', async (kind) => {
    const tp = await one({ timeout: '1s', keywords: { AWAIT: { timeout: '1s' } } })
    const bystander = await begin(tp, 'AWAIT', null, { timeout: '1m' })
    await tp.call('STRAY', kind)
    expect((await bystander.outcome).attempt).toBe(2)
    await expectRecovered(tp)
  })

  test('a copy that keeps more than its core is replaced, and no call fails', async () => {
    const tp = await one()
    const first = await tp.call('HOARD', 30)
    expect(await tp.call('HOARD', 50)).toBe(first)
    expect(await tp.call('WHERE')).not.toBe(first)
    expect(tp.logs).toMatchObject([
      { level: 'warn', message: expect.stringContaining("above its processor's `core` of 64 MiB") },
    ])
  })

  test("neither garbage nor the host's own growth counts against a copy", async () => {
    const tp = await one({ rerun: false })
    const waiter = await begin(tp, 'AWAIT')
    // More than the 320 MiB at which this copy would have run away.
    const ballast = Array.from({ length: 4 }, () => Buffer.alloc(100 * 2 ** 20, 1))
    const copy = await tp.call('CHURN')
    await tp.call('OPEN')
    expect([await waiter.outcome, ballast.length]).toEqual([{ attempt: 1, where: copy }, 4])
  })

  test('a flood of progress is held back, and its timeout still falls', async () => {
    const tp = await one()
    expect((await failure(tp.call('FLOOD', null, { timeout: 300 }))).code).toBe('TIMEOUT')
    await expectRecovered(tp)
  })

  test('a transaction whose input was transferred is not run again', async () => {
    const tp = await one()
    const bytes = Buffer.alloc(100_000)
    const mover = await begin(tp, 'AWAIT', bytes, { transfer: [bytes] })
    await failure(tp.call('FAULT', { kind: 'exit' }))
    expect(await mover.outcome).toMatchObject({ code: 'INTERRUPTED', message: expect.stringContaining('transferred') })
  })

  test('what a handler printed just before it hung still appears', async () => {
    const module = join(
      folder({
        'p.mjs':
          'export default { name: "p", keywords: { GO() { for (const n of [1, 2, 3]) console.log(n); for (;;); } } }',
      }),
      'p.mjs',
    )
    const { stdout } = await script(`console.log(await tp.call('GO', null, { timeout: 500 }).catch((e) => e.code))`, {
      module,
      isolation,
    })
    expect(stdout).toBe('1\n2\n3\nTIMEOUT\n')
  })
})

test('when a process dies without a word, each suspect is run alone and only the guilty one fails', async () => {
  const tp = await start({ isolation: 'process', maxCopies: 1 })
  const others = await bystanders(tp)
  expect(await failure(tp.call('FAULT', { kind: 'kill' }))).toMatchObject({
    code: 'CRASHED',
    message: expect.stringContaining('SIGKILL'),
  })
  expect((await outcomes(others)).map(({ attempt }) => attempt)).toEqual([2, 2, 2])
  expect(tp.stats()).toMatchObject({ reruns: 4, aborted: 1 })
})

test('a crash in the middle of a batch loses no result and starts nothing twice, even with `rerun: false`', async () => {
  const tp = await start({ maxCopies: 1, rerun: false })
  const journal = join(folder(), 'journal')
  for (let i = 0; i < 500; i++) await tp.call('MIXED')
  const settled = await Promise.allSettled(
    Array.from({ length: 21 }, (_, i) => tp.call('MIXED', i === 10 ? { fault: 'exit' } : { journal })),
  )
  expect(settled.flatMap(({ reason }, i) => (reason ? [[i, reason.code]] : []))).toEqual([[10, 'CRASHED']])
  expect(readFileSync(journal, 'utf8')).toBe('ran\n'.repeat(20))
})

test('under a mix of every fault, each promise settles with its own outcome', async () => {
  const tp = await start()
  const kinds = { exit: 'CRASHED', loop: 'TIMEOUT', uncaught: 'CRASHED', unhandled: 'CRASHED' }
  const calls = Array.from({ length: 4000 }, (_, i) => {
    if (i % 250 !== 100) return tp.call(i % 2 ? 'ECHO' : 'LATER', i).then((result) => result === i)
    const [kind, code] = Object.entries(kinds)[Math.floor(i / 250) % 4]
    return failure(tp.call('FAULT', { kind }, { timeout: kind === 'loop' ? 50 : '30s' })).then(
      (error) => error.code === code || error,
    )
  })
  expect((await Promise.all(calls)).filter((ok) => ok !== true)).toEqual([])
  await expectRecovered(tp)
})
