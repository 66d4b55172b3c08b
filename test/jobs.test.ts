import { describe, expect, test, vi } from 'vitest'
import { failure, latch, startWith, tools } from './support/executive.js'
import { hosts, newStore, notebook, open, program, scripted, sql } from './support/store.js'

const add = (key) => ['add', 't', key, 1]
const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 })
const reaches = (tp, id, status) => until(async () => expect((await tp.status(id)).status).toBe(status))

describe.each(Object.keys(hosts))('in a %s', (host) => {
  test('a job runs with what it was given, and its result is kept', async () => {
    const tp = await hosts[host]()
    const script = ['user', 'context', 'jobId'].map((name) => ['read', name])
    const { id } = await tp.submit('do', script, { user: 'ann', context: Buffer.from('c'), priority: 7, key: 'k' })
    const result = ['ann', Buffer.from('c'), id]
    expect([await tp.result(id), await tp.result(id)]).toEqual([result, result])
    expect(await tp.status(id)).toMatchObject({
      id,
      keyword: 'DO',
      status: 'done',
      priority: 7,
      user: 'ann',
      key: 'k',
      attempts: 1,
      result,
    })
    expect([await tp.cancel(id), await tp.retry(id)]).toEqual([false, false])
  })

  test('a job that throws is retried, then listed with its error whole, and can be retried by hand', async () => {
    const tp = await hosts[host]()
    const { id: healing } = await tp.submit('RETRY', [add('healed'), ['failBefore', 3], ['read', 'attempt']])
    expect(await tp.result(healing)).toEqual([3])

    const script = [
      ['get', 't', 'mended'],
      ['onAttempt', 3, ['fail', 'for good']],
      ['failUnless', true],
    ]
    const { id } = await tp.submit('RETRY', script, { priority: 3 })
    const error = await failure(tp.result(id))
    expect(error).toBeInstanceOf(RangeError)
    expect(error).toMatchObject({ code: 'E_MINE', detail: new Date(7), stack: expect.stringContaining('script.js') })
    expect(await tp.failed()).toMatchObject([{ id, status: 'failed', attempts: 3, input: script, error }])
    await tp.run([['put', 't', 'mended', true]])
    expect([await tp.retry(id), await tp.result(id), await tp.failed()]).toEqual([true, [true], []])
    expect([(await tp.status(id)).priority, await tp.table()]).toEqual([3, { healed: 1, mended: true }])
  })

  test('a follow-up is queued only if its unit commits, once, and for the same user', async () => {
    const tp = await hosts[host]()
    const followUp = (key) => ['submit', 'DO', [add(key), ['read', 'user'], ['putSeen', 'u', key]]]
    await failure(tp.run([followUp('failed'), ['fail', 'no']]))
    expect((await failure(tp.run([followUp('unknown'), ['submit', 'NOBODY']]))).code).toBe('UNKNOWN_KEYWORD')
    const rerun = await tp.stage([['increase', 'v', 'n'], followUp('rerun')], [], { user: 'ann' })
    await tp.run([['put', 'v', 'n', 5]])
    await rerun.go()
    await until(async () => expect(await tp.table('u')).toEqual({ rerun: ['ann'] }))
    expect(await tp.table()).toEqual({ rerun: 1 })
  })

  test('a delayed job does not start early, and a job can be cancelled while it waits or runs', async () => {
    const tp = await hosts[host]()
    const notes = notebook()
    const later = await tp.submit('DO', [add('later')], { delay: '1h' })
    const running = await tp.submit('RETRY', [add('running'), ['note', notes.file, 'ran'], ['sleep', '1h']])
    const start = performance.now()
    await tp.result((await tp.submit('DO', [add('soon')], { delay: 150 })).id)
    expect(performance.now() - start).toBeGreaterThanOrEqual(150)
    await until(() => expect(notes.read()).toEqual(['ran']))
    expect([await tp.status(later.id), await tp.status(running.id)]).toMatchObject([
      { status: 'delayed', dueAt: expect.any(Date) },
      { status: 'running' },
    ])
    for (const { id } of [later, running]) {
      const waiter = failure(tp.result(id))
      expect([await tp.cancel(id), await tp.cancel(id), (await waiter).code]).toEqual([true, false, 'CANCELLED'])
      expect([(await failure(tp.result(id))).code, (await tp.status(id)).status]).toEqual(['CANCELLED', 'cancelled'])
    }
    expect(await tp.table()).toEqual({ soon: 1 })
  })

  test('a sequence commits step by step, and the caller hears every step and the last result', async () => {
    const tp = await hosts[host]()
    const heard = []
    const last = [
      ['send', 3],
      ['progress', 'p'],
      ['read', 'user'],
      ['read', 'context'],
      ['get', 't', 'n'],
      ['value', new Date(5)],
    ]
    const script = [
      add('n'),
      ['send', 1],
      ['next', 'ONCE', [add('n'), ['send', 2], ['next', 'DO', last, { after: 20 }]]],
    ]
    const options = { user: 'ann', context: 7, onMessage: (m) => heard.push(m), onProgress: (p) => heard.push(p) }
    expect(await tp.call('CHECKED', script, options)).toEqual(['ann', 7, 2, new Date(5)])
    expect(heard).toEqual([1, 2, 'p', 3])

    const broken = [add('m'), ['next', 'DO', [add('m'), ['next', 'DO', [add('m'), ['fail', 'third']]]]]]
    for (let repeat = 0; repeat < 2; repeat++) {
      expect(await failure(tp.run(broken, { key: 'k' }))).toMatchObject({ code: 'E_MINE', committedSteps: 2 })
    }
    expect((await failure(tp.call('FORGET'))).message).toContain('return tx.next')
    expect((await failure(tp.run([add('m'), ['next', 'NOBODY']]))).code).toBe('UNKNOWN_KEYWORD')
    expect(await tp.table()).toEqual({ m: 2, n: 2 })
  })
})

test('wrong ids, options and input are refused, and a wait can be given up', async () => {
  const tp = await open()
  const { id } = await tp.submit('DO', [], { delay: '1h' })
  const codes = [
    ...[tp.result, tp.status, tp.cancel, tp.retry].flatMap((verb) => [verb('nobody'), verb({ id })]),
    tp.submit('NOBODY'),
    tp.submit('DO', () => {}),
    tp.submit('SMALL', 'x'.repeat(9000)),
    tp.submit('DO', [], { delay: Infinity }),
    tp.submit('DO', [], { deadline: 5 }),
    tp.result(id, { deadline: 5 }),
    tp.result(id, { signal: AbortSignal.abort() }),
    open({ rerun: false }),
    open({}, { store: 'mysql://ann:secret@127.0.0.1/bank' }).catch((error) =>
      Promise.reject(/secret/.test(error.message) ? {} : error),
    ),
  ].map(async (promise) => (await failure(promise)).code)
  expect((await Promise.all(codes)).join(' ')).toBe(
    `${'NOT_FOUND BAD_CONFIG '.repeat(4)}UNKNOWN_KEYWORD BAD_VALUE TOO_LARGE BAD_CONFIG BAD_CONFIG TIMEOUT CANCELLED BAD_CONFIG BAD_CONFIG`,
  )
  expect((await tp.status(id)).status).toBe('delayed')
})

test('an abort is not retried, waits between tries grow, and failed jobs come in pages', async () => {
  const tp = await open({ keywords: { RETRY: { backoff: 40 } } })
  const start = performance.now()
  const ids = []
  for (const step of [['abort'], ['fail', 'no'], ['exit']]) ids.push((await tp.submit('RETRY', [step])).id)
  const ends = await Promise.all(ids.map((id) => failure(tp.result(id)).then(() => performance.now() - start)))
  expect(ends[1]).toBeGreaterThanOrEqual(40 + 80)
  const pages = [await tp.failed({ limit: 2 }), await tp.failed({ after: ids[1] })]
  expect(pages.map((page) => page.map(({ error }) => error.code))).toEqual([['ABORTED', 'E_MINE'], ['CRASHED']])
  expect([pages[0][0].attempts, pages[1][0].attempts]).toEqual([1, 3])
  expect([await tp.cancel(ids[0]), (await tp.failed()).length]).toEqual([true, 2])
})

test('the backlog stays on disk, and an urgent job still goes first, after a restart too', async () => {
  const first = await open({ concurrency: 1, maxCopies: 1 })
  const { file, release } = latch()
  const notes = notebook()
  const job = (text) => [
    ['pause', file],
    ['note', notes.file, text],
  ]
  await Promise.all(Array.from({ length: 3000 }, () => first.submit('DO', job('bulk'), { priority: 10 })))
  const urgent = await first.submit('DO', job('urgent'), { priority: 90 })
  await until(() => expect(first.stats().active).toBe(257))
  expect((await first.status(urgent.id)).status).toBe('waiting')
  await first.close({ grace: 0 })
  expect(sql(first.store, 'SELECT DISTINCT status, tries, crashes FROM jobs')).toEqual([
    { status: 'waiting', tries: 0, crashes: 0 },
  ])

  release()
  await open({ concurrency: 1, maxCopies: 1 }, { store: first.store })
  await until(() => expect(notes.read()).toHaveLength(3001))
  expect(notes.read()[0]).toBe('urgent')
})

test('submissions have a limit, and jobs take no room from calls', async () => {
  const tp = await open({}, { maxTasks: 4 })
  const outcomes = Array.from({ length: 5 }, () =>
    tp.submit('DO', [['sleep', '1h']]).then(
      () => 'ok',
      ({ code }) => code,
    ),
  )
  await tp.ready()
  expect(await Promise.all(outcomes)).toEqual(['ok', 'ok', 'ok', 'ok', 'OVERLOADED'])
  await until(() => expect(tp.stats().active).toBe(4))
  expect(await tp.call('ECHO', 1)).toBe(1)
})

test('a parked sequence holds no seat; cancelling its call cancels it, and closing leaves it for the next start', async () => {
  const tp = await open({ concurrency: 1, maxCopies: 1 })
  const parked = (key, after, options) =>
    new Promise((resolve) => {
      const outcome = tp
        .run(
          [
            ['send', 0],
            ['next', 'DO', [add(key), ['value', key]], { after }],
          ],
          { ...options, onMessage: () => resolve({ outcome }) },
        )
        .catch((error) => error)
    })
  const controller = new AbortController()
  const cancelled = await parked('cancelled', '1h', { signal: controller.signal })
  const left = await parked('left', '1h')
  const finished = await parked('finished', 100)
  controller.abort()
  expect(await cancelled.outcome).toMatchObject({ code: 'CANCELLED', committedSteps: 1 })
  await tp.close()
  expect([await finished.outcome, await left.outcome]).toMatchObject([
    ['finished'],
    { code: 'CLOSED', committedSteps: 1 },
  ])

  sql(tp.store, 'UPDATE jobs SET due_at = 0')
  const again = await open({}, { store: tp.store })
  expect(await again.result((await left.outcome).id)).toEqual(['left'])
  expect(await again.table()).toEqual({ finished: 1, left: 1 })
})

test('stored work whose keyword is not loaded is kept, reported, and run when it is', async () => {
  const first = await open()
  const { id } = await first.submit('DO', [['value', 1]], { delay: '1h' })
  await first.close()
  sql(first.store, 'UPDATE jobs SET due_at = 0')
  const other = await startWith({ processors: [tools], store: first.store })
  expect([other.stats().stranded, other.logs[0].message]).toEqual([
    { DO: 1 },
    expect.stringContaining('1 stored job waits for the keyword "DO"'),
  ])
  await reaches(other, id, 'waiting')
  await other.close()
  expect(await (await open({}, { store: first.store })).result(id)).toEqual([1])
})

test('a handler names its own keywords without the prefix', async () => {
  const tp = await startWith({ store: ':memory:', processors: [scripted, { module: scripted, prefix: 'b.' }] })
  await tp.call('b.DO', [
    ['submit', 'ECHO', 1],
    ['spawn', 'NEST', 0],
    ['next', 'ONCE', []],
  ])
  await until(() =>
    expect(
      Object.entries(tp.stats().keywords)
        .filter(([, { uses }]) => uses)
        .map(([name]) => name),
    ).toEqual(['b.DO', 'b.ONCE', 'b.ECHO', 'b.NEST']),
  )
})

test('a job that keeps killing the host is set aside, and those beside it are not', async () => {
  const store = newStore()
  const submit = (script, key) => `tp.submit('DO', ${JSON.stringify(script)}, { key: '${key}' })`
  const beside = Array.from({ length: 30 }, (_, i) => submit([['sleep', 40], add('beside')], i))
  const body = `const jobs = await Promise.all([${submit([['killHost']], 'poison')}, ${beside}])
    console.log(JSON.stringify(await Promise.all(jobs.map(({ id }) => tp.result(id).then(() => 'ok', (e) => e.code)))))`
  let deaths = 0
  let last = await program(store, body)
  for (; last.status === null && deaths < 20; last = await program(store, body)) deaths++
  expect([deaths, JSON.parse(last.stdout)]).toEqual([5, ['CRASHED', ...Array(30).fill('ok')]])
  expect(last.stderr).toContain('a job has failed: DO was set aside')
  const tp = await open({}, { store })
  expect([await tp.table(), (await tp.failed())[0].error.message]).toEqual([
    { beside: 30 },
    expect.stringContaining('set aside'),
  ])
})

test.each([
  ['a job', (script) => ['ONCE', script]],
  ['a member of one', (script) => ['DO', [['spawn', 'ONCE', script]]]],
])('with `rerun: false`, %s is not started again after a crash', async (_, job) => {
  const store = newStore()
  const notes = notebook()
  const args = JSON.stringify([...job([['note', notes.file, 'ran'], ['killHost']]), { key: 'k' }])
  const body = `console.log(await tp.result((await tp.submit(...${args})).id).catch((e) => e.code))`
  expect([(await program(store, body)).status, (await program(store, body)).stdout, notes.read()]).toEqual([
    null,
    'INTERRUPTED\n',
    ['ran'],
  ])
})

test('a process lives while jobs are due or awaited, and not for one that is only delayed', async () => {
  const store = newStore()
  const body = `await tp.submit('DO', [], { delay: '1h' })
    console.log(await tp.result((await tp.submit('ECHO', 1, { delay: 300 })).id))
    for (let i = 0; i < 1000; i++) tp.submit('DO', [['add', 't', 'n', 1]])`
  expect(await program(store, body)).toEqual({ status: 0, stdout: '1\n', stderr: '' })
  expect(sql(store, 'SELECT value FROM records')).toEqual([{ value: '1000' }])
})

test('whatever a job or a step throws is a failure of its own', async () => {
  const tp = await open()
  const { id } = await tp.submit('RETRY', [['raise', 'code']])
  expect([(await failure(tp.result(id))).message, (await tp.status(id)).attempts]).toEqual(['mine', 3])
  const error = await failure(tp.run([['next', 'DO', [['raise', 'text']]]]))
  expect([error.cause, error.committedSteps, await tp.retry(error.id)]).toEqual(['text', 1, true])
  expect((await failure(tp.run([['raise', 'odd']]))).message).toEqual({ toString: null })
  expect((await failure(tp.failed({ after: 'nobody' }))).code).toBe('NOT_FOUND')
})

test("while closing, a call's next step is run and the backlog ahead of it is left alone", async () => {
  const tp = await open({ concurrency: 1, maxCopies: 1 })
  await Promise.all(Array.from({ length: 1500 }, () => tp.submit('DO', [['sleep', 20]])))
  const call = tp.run([['next', 'DO', [['next', 'DO', [['value', 1]], { after: 100 }]]]])
  await tp.close()
  expect(await call).toEqual([1])
  expect(tp.stats().aborted).toBeLessThanOrEqual(512)
})

test('mistakes that would pass in silence are logged', async () => {
  const tp = await open()
  await tp.run([['detach', ['get', 't', 'a']]])
  await tp.logged('DO returned before a read was answered')
  await tp.submit('DO', [['next', 'DO', [['submit', 'DO', 0, { key: 'k' }]]]], { key: 'k' })
  await tp.logged('submitted itself with its own key')
})
