import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { begin, failure, latch } from './support/executive.js'
import { authenticate, logOn, relay, served } from './support/network.js'
import { client, faultyLine, newSchema, nodes, psql } from './support/postgres.js'
import { newStore, notebook, open } from './support/store.js'

const add = (key) => ['add', 't', key, 1]
const codeOf = async (promise) => (await failure(promise)).code

test('a job whose handler has returned is not retried for what it returned', async () => {
  const tp = await open({ keywords: { RETRY: { maxOutput: 1000 }, CHECKED: { retries: 2, backoff: 1 } } })
  const notes = notebook()
  const jobs = [
    ['RETRY', ['read', 'signal']],
    ['RETRY', ['value', 'x'.repeat(2000)]],
    ['CHECKED', ['value', 'no number']],
    ['RETRY', ['spawn', 'DO', [['read', 'signal']]]],
  ]
  const codes = []
  for (const [i, [keyword, step]] of jobs.entries())
    codes.push(await codeOf(tp.result((await tp.submit(keyword, [['note', notes.file, i], step])).id)))
  expect([codes, notes.read()]).toEqual([
    ['BAD_VALUE', 'TOO_LARGE', 'BAD_VALUE', 'BAD_VALUE'],
    ['0', '1', '2', '3'],
  ])
})

describe.each(['SQLite', 'PostgreSQL'])('on %s', (kind) => {
  const isShared = kind === 'PostgreSQL'
  const emptyStore = () => (isShared ? newSchema('lease=1s') : newStore())

  test('a running key holds off a repeat that is queued, which runs only if the call commits nothing', async () => {
    const tp = await open({}, { store: emptyStore() })
    const other = isShared ? await open({}, { store: tp.store }) : tp
    const ways = { follow: (script, key) => other.run([['submit', 'ONCE', script, { key }]]) }
    const endings = { plain: [], sequence: [['next', 'DO', [['value', 'end']]]] }
    if (isShared) {
      const own = await client(tp.store)
      onTestFinished(() => own.end())
      ways.submit = (script, key) => other.submit('ONCE', script, { key, delay: 1 })
      ways.client = (script, key) => other.submit('ONCE', script, { key, client: own })
      endings.sql = [['query', 'SELECT 1']]
    }
    const gate = latch()
    const notes = notebook()
    const calls = []
    async function overlap(key, repeat, before, after, signal) {
      const script = [['note', notes.file, key], ...before, ['pause', gate.file], add(key), ...after]
      const { outcome } = await begin(tp, 'ONCE', script, { key, signal })
      await repeat(script, key)
      calls.push({ key, script, outcome })
    }
    for (const [way, repeat] of Object.entries(ways))
      for (const [name, steps] of Object.entries(endings))
        await overlap(`${way} ${name}`, repeat, ...(name === 'sql' ? [steps, []] : [[], steps]))
    const stop = new AbortController()
    await overlap('cancelled', ways.follow, [], [], stop.signal)
    expect(await codeOf(tp.run([['submit', 'ONCE', [], { key: 'cancelled' }]]))).toBe('KEY_REUSED')
    // A later job of the same lane has run, so the repeats have had their chance.
    await other.result((await other.submit('ONCE', [])).id)
    const keys = calls.map(({ key }) => key)
    expect(notes.read()).toEqual(keys)

    stop.abort()
    gate.release()
    for (const { key, script, outcome } of calls) {
      const first = await outcome
      const result = await other.result((await other.submit('ONCE', script, { key })).id)
      expect(key === 'cancelled' ? first.code : first).toEqual(key === 'cancelled' ? 'CANCELLED' : result)
    }
    expect(notes.read()).toEqual([...keys, 'cancelled'])
    expect(await tp.table()).toEqual(Object.fromEntries(keys.map((key) => [key, 1])))
    if (isShared) await expect.poll(() => psql(tp.store, 'SELECT id FROM supplanted')).toEqual([])
  })

  test('repeats that come together run once, however short the retention', async () => {
    const tp = await open({}, { store: emptyStore(), retention: 1 })
    const all = [tp, isShared ? await open({}, { store: tp.store, retention: 1 }) : tp]
    const script = [['sleep', 100], add('n')]
    await Promise.all([...all, ...all, ...all].map((each) => each.run(script, { key: 'k' })))
    expect(await tp.table()).toEqual({ n: 1 })
  })

  test('the key of a failed sequence is kept for `retention`, however short `failedRetention`', async () => {
    const tp = await open({}, { store: emptyStore(), failedRetention: 1 })
    const script = [add('n'), ['next', 'DO', [['fail', 'no']]]]
    await failure(tp.run(script, { key: 'k' }))
    const { id } = await tp.submit('DO', [['fail', 'no']])
    await expect.poll(() => tp.status(id).catch(({ code }) => code)).toBe('NOT_FOUND')
    expect([await codeOf(tp.run(script, { key: 'k' })), await tp.table()]).toEqual(['E_MINE', { n: 1 }])
    expect((await tp.failed()).map(({ key }) => key)).toEqual(['k'])
  })

  test("a terminal's requests take effect once when the server is away for longer than the retention", async () => {
    const options = { store: emptyStore(), retention: 1, failedRetention: 1 }
    const first = await served(options)
    const line = await relay(first.url)
    const terminal = await logOn(line.url)
    line.swallows = 'replies'
    const outcomes = Promise.all([
      terminal.call('DO', [add('call'), ['value', 1]]),
      terminal.call('DO', [add('keyed'), ['value', 2]], { key: 'a' }),
      terminal.submit('DO', [add('job')]),
      terminal.submit('DO', [add('keyed job')], { key: 'b' }),
      failure(terminal.call('DO', [add('failed'), ['next', 'DO', [['fail', 'no']]]])),
      failure(terminal.call('DO', [add('sequence'), ['next', 'DO', []]], { key: 'c' })),
    ])
    const once = { call: 1, keyed: 1, job: 1, 'keyed job': 1, failed: 1, sequence: 1 }
    await expect.poll(first.table).toEqual(once)
    await first.close()
    const second = await served(options)
    // Once a later key has expired, so have these.
    const { id } = await second.submit('ECHO', 1, { key: 'later' })
    await expect.poll(() => second.status(id).catch(({ code }) => code), { timeout: 5000 }).toBe('NOT_FOUND')
    Object.assign(line, { target: second.url, swallows: undefined }).cut()
    const job = { id: expect.any(String) }
    expect(await outcomes).toMatchObject([
      [1],
      [2],
      job,
      job,
      { code: 'E_MINE' },
      { code: 'NOT_FOUND', committedSteps: 1 },
    ])
    // A job that had been queued again would run before this one.
    await second.result((await second.submit('DO', [])).id).catch(() => {})
    expect(await second.table()).toEqual(once)
  })
})

test('a request that is resent to a new server does not start its `rerun: false` member again', async () => {
  const first = await served()
  const line = await relay(first.url)
  const terminal = await logOn(line.url)
  const notes = notebook()
  line.swallows = 'replies'
  const outcome = codeOf(terminal.call('DO', [['spawn', 'ONCE', [['note', notes.file, 'ran']]]]))
  await expect.poll(notes.read).toEqual(['ran'])
  await first.close()
  Object.assign(line, { target: (await served({ store: first.store })).url, swallows: undefined }).cut()
  expect([await outcome, notes.read()]).toEqual(['INTERRUPTED', ['ran']])
})

test('a terminal does not resend a request that the server may have forgotten', async () => {
  const tp = await served()
  const line = await relay(tp.url)
  const terminal = await logOn(line.url)
  line.swallows = 'replies'
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() - 86_400_000)
  const outcome = codeOf(terminal.call('ECHO', 1))
  clock.mockRestore()
  Object.assign(line, { swallows: undefined }).cut()
  expect([await outcome, await terminal.call('ECHO', 2)]).toEqual(['IN_DOUBT', 2])
})

test('NOT_FOUND from another node is final, though the write in doubt arrives afterwards', async () => {
  const store = newSchema('timeout=1s')
  const other = await open({}, { store })
  const starts = [
    (tp) => tp.submit('DO', [add('n')]),
    (tp) => tp.submit('DO', [add('n')], { key: 'a' }),
    (tp) => tp.run([add('n')], { key: 'b' }),
    (tp) => tp.run([add('n'), ['next', 'DO', []]]),
  ]
  const ids = await Promise.all(
    starts.map(async (start, i) => {
      const line = await faultyLine(store)
      const tp = await open({}, { store: line.url })
      line.rule = (text) => {
        if (!text.includes('commit_rounds')) return undefined
        Object.assign(line, { isDown: true, rule: () => 'before' })
        return 'late'
      }
      const { code, id } = await failure(start(tp))
      expect([code, await codeOf(i % 2 ? other.status(id) : other.result(id))]).toEqual(['IN_DOUBT', 'NOT_FOUND'])
      await line.deliver()
      return id
    }),
  )
  expect([await psql(store, 'SELECT id FROM jobs'), await other.table()]).toEqual([[], {}])
  await starts[1](other)
  expect(await other.result(ids[1])).toEqual([])
})

test('the doubt about a key that another node runs for a terminal ends with that run', async () => {
  const all = await nodes(2, '', {}, { authenticate })
  const urls = await Promise.all(all.map(async (tp) => (await tp.listen()).url))
  const line = await relay(urls[0])
  const terminal = await logOn(line.url)
  const gates = [latch(), latch()]
  const doubts = gates.map(({ file }, i) =>
    failure(terminal.call('ONCE', [['pause', file], add(`${i}`)], { key: `${i}` })),
  )
  await expect.poll(async () => (await psql(all[0].store, 'SELECT id FROM keys_in_hand')).length).toBe(2)
  Object.assign(line, { target: urls[1] }).cut()
  const [kept, barred] = await Promise.all(doubts)
  expect([kept.code, await codeOf(all[1].result(kept.id, { deadline: 100 }))]).toEqual(['IN_DOUBT', 'TIMEOUT'])
  gates[0].release()
  expect(await terminal.result(kept.id)).toEqual([])

  // As when the first node is taken for dead. It takes the key again at its next heartbeat.
  const verdict = codeOf(all[1].result(barred.id))
  while (!(await Promise.race([verdict, sleep(20)]))) await psql(all[0].store, 'DELETE FROM keys_in_hand')
  gates[1].release()
  await expect.poll(() => all[0].stats().active).toBe(0)
  expect([await verdict, await all[1].table()]).toEqual(['NOT_FOUND', { 0: 1 }])
})
