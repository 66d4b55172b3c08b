import { describe, expect, test } from 'vitest'
import { failure, latch } from './support/executive.js'
import { eventually, HOSTS, journal, openQueue, range, resultsOf, STORES, sharedQueue } from './support/queue.js'

describe.each(HOSTS)('on %s', (host) => {
  const tp = sharedQueue(host)
  const codeOf = async ({ id }) => (await failure(tp.result(id))).code
  const warnings = (text) => tp.logs.filter(({ level, message }) => level === 'warn' && message.includes(text))

  test('a job starts no sooner than `at`, and a time in the past means now', async () => {
    const { log, of } = journal()
    const [soon, far] = [new Date(Date.now() + 150), new Date('2031-01-01T00:00:00Z')]
    const later = await tp.submit('WORK', {}, { at: far })
    await resultsOf(tp, [tp.submit('WORK', { log }, { at: soon }), tp.submit('WORK', {}, { at: new Date(0) })])
    expect(of('start')[0].at).toBeGreaterThanOrEqual(soon.getTime())
    expect(await tp.status(later.id)).toMatchObject({ status: 'delayed', dueAt: far })
  })

  test("`retries` and `timeout` of one job outrank its keyword's", async () => {
    const slow = await tp.submit('WORK', { gate: '/never' }, { timeout: 30 })
    const patient = await tp.submit('WORK', { tag: 'third', fails: 2 }, { retries: 2 })
    const hasty = await tp.submit('CHARGE', { fails: 1 }, { retries: 0 })
    expect([await codeOf(slow), await tp.result(patient.id), await codeOf(hasty)]).toEqual(['TIMEOUT', 'third', 'DOWN'])
  })

  test('a debounce cancels the job of its user, keyword and name that has not started', async () => {
    const { log, started, reached } = journal()
    const { file: gate, release } = latch()
    const submit = (tag, options, input) => tp.submit('WORK', { log, tag, ...input }, { debounce: 'doc', ...options })
    const running = await submit('running', {}, { gate })
    await reached('start')
    const first = await submit('first', { delay: '1h' })
    const cancelled = codeOf(first)
    const others = [await submit('user', { user: 'other' }), await submit('name', { debounce: 'other' })]
    await tp.call('FAN', { jobs: [['WORK', { log, tag: 'last' }, { debounce: 'doc' }]], joins: '' })
    release()
    await resultsOf(tp, [running, ...others])
    await reached('end', 4)
    expect([await cancelled, started().sort()]).toEqual(['CANCELLED', ['last', 'name', 'running', 'user']])
  })

  test('a postponed job rolls back, costs no try, and runs again with its input', async () => {
    const { log, reached } = journal()
    const later = latch()
    const { id } = await tp.submit('SINGLE', { log, tag: 'postponed', postponeUntil: later.file })
    await reached('end', 3)
    expect([await tp.call('RUNS', 'postponed'), (await tp.status(id)).attempts]).toEqual([undefined, 0])
    later.release()
    expect([await tp.result(id), await tp.call('RUNS', 'postponed')]).toEqual(['postponed', 1])
    expect((await failure(tp.call('WORK', { postponeUntil: '/never' }))).message).toContain(
      'only a job can use `tx.postpone`',
    )
  })

  test('`$FAILED` gets the status of a job at its last failure, and never its own', async () => {
    const { log, of, reached } = journal()
    const { id } = await tp.submit(
      'WORK',
      { log, tag: 'twice', fails: 9 },
      { retries: 2, user: 'u', group: 'g', key: 'notice' },
    )
    await reached('failed')
    await eventually(async () =>
      expect(await tp.jobs({ keyword: '$FAILED', status: 'failed' })).toMatchObject([{ input: { id } }]),
    )
    expect(of('failed')).toEqual([
      expect.objectContaining({
        id,
        keyword: 'WORK',
        status: 'failed',
        attempts: 3,
        user: 'u',
        group: 'g',
        code: 'DOWN',
        hasStack: true,
      }),
    ])
  })

  test('a join gives the end of each job in order, whether it was done, failed, cancelled or over already', async () => {
    const old = await tp.submit('ECHO', 'old', { key: 'old' })
    await tp.result(old.id)
    const jobs = [
      ['WORK', { tag: 'slow', ms: 30 }],
      ['WORK', { fails: 1 }],
      ['WORK', {}, { delay: '1h', group: 'doomed' }],
      ['ECHO', 'old', { key: 'old' }],
      ['FAN', { count: 1 }],
    ]
    const { id } = await tp.submit('FAN', { jobs })
    await eventually(async () =>
      expect(await tp.status(id)).toMatchObject({ status: 'delayed', why: expect.stringContaining('joined') }),
    )
    await tp.cancelAll({ group: 'doomed' })
    expect(await tp.result(id)).toMatchObject({
      state: 'kept',
      jobs: [
        { status: 'done', result: 'slow' },
        { status: 'failed', error: { name: 'Error', code: 'DOWN' } },
        { status: 'cancelled', error: { name: 'TposError', code: 'CANCELLED' } },
        { id: old.id, status: 'done', result: 'old' },
        { status: 'done', result: { jobs: [{ result: 0 }] } },
      ],
    })
  })

  test('a join of no jobs goes on at once, and one that cannot end or does not fit fails', async () => {
    expect((await tp.call('FAN', {})).jobs).toEqual([])
    expect(await failure(tp.call('FAN', { count: 10_001 }))).toMatchObject({
      code: 'TOO_LARGE',
      message: expect.stringContaining('10000 jobs'),
    })
    const large = await failure(tp.call('FAN', { jobs: [['ECHO', 'x'.repeat(300)]], joins: 'GATHER_LITTLE' }))
    expect(large).toMatchObject({ code: 'TOO_LARGE', committedSteps: 1 })
  })

  test('a keyed submit that meets a failed or cancelled job warns', async () => {
    const submit = (key, input) => tp.submit('WORK', input, { key })
    await codeOf(await submit('spent', { fails: 1 }))
    await tp.result((await submit('fine', {})).id)
    await Promise.all([submit('spent', { fails: 1 }), submit('fine', {})])
    expect(warnings('nothing is queued').map(({ message }) => message)).toEqual([
      expect.stringContaining('"spent" of WORK belongs to a job that has failed'),
    ])
  })

  test('`backlog` and `jobs` count a job that has not started as waiting, and bulk verbs change what fits', async () => {
    const { log, reached } = journal()
    const { file: gate, release } = latch()
    const failed = await Promise.all(range(3).map(() => tp.submit('PAIR', { fails: 1 }, { user: 'ann' })))
    await Promise.all(failed.map(codeOf))
    const jobs = await Promise.all(
      range(1200).map((tag) => tp.submit('PAIR', { log, tag, gate }, { user: tag % 2 ? 'odd' : 'even' })),
    )
    await tp.submit('PAIR', {}, { delay: '1h' })
    await reached('start', 2)
    expect((await tp.backlog()).PAIR).toEqual({
      waiting: 1198,
      delayed: 1,
      running: 2,
      failed: 3,
      oldestMs: expect.any(Number),
    })
    const page = await tp.jobs({ keyword: 'pair', user: 'odd', limit: 3, after: jobs[1].id })
    expect(page.map(({ input }) => input.tag)).toEqual([3, 5, 7])
    const waiter = codeOf(jobs.at(-1))
    expect([await tp.cancelAll({ keyword: 'PAIR', status: 'waiting' }), await waiter]).toEqual([1198, 'CANCELLED'])
    expect(await tp.retryAll({ user: 'ann' })).toBe(3)
    release()
    await Promise.all(failed.map(codeOf))
  })

  test('progress reaches `result` and `status`, and outlasts the job', async () => {
    const { file: gate, release } = latch()
    const { id } = await tp.submit('WORK', { gate, progress: [10, { done: 20 }] })
    await eventually(async () => expect((await tp.status(id)).progress).toEqual({ done: 20 }))
    const heard = []
    const result = tp.result(id, { onProgress: (value) => heard.push(value) && release() })
    await result
    expect([heard, (await tp.status(id)).progress]).toEqual([[{ done: 20 }], { done: 20 }])
  })
})

test.each(
  [
    [(tp) => tp.submit('WORK', {}, { at: '2031-01-01' }), '`at` of submit must be a valid Date'],
    [(tp) => tp.submit('WORK', {}, { at: new Date(), delay: 1 }), '`at` or `delay`, not both'],
    [(tp) => tp.submit('SINGLE', {}, { retries: 1 }), '`rerun: false`'],
    [(tp) => tp.jobs({ status: 'active' }), '`status` of jobs must be one of'],
    [(tp) => tp.cancelAll({}), 'needs a filter'],
    [(tp) => tp.cancelAll({ keyword: 'WORK', user: undefined }), '`user` of cancelAll is undefined'],
    [(tp) => tp.retryAll({ status: 'done' }), 'retries failed jobs'],
  ].map((each) => [each[1], each[0]]),
)('bad options are refused: %s', async (message, use) => {
  expect(await failure(use(await openQueue(':memory:')))).toMatchObject({
    code: 'BAD_CONFIG',
    message: expect.stringContaining(message),
  })
})

test('a debounce also cancels a job that has been claimed and waits for a seat', async () => {
  const tp = await openQueue(STORES.sqlite(), { concurrency: 1, maxCopies: 1 })
  const { log, started, reached } = journal()
  const { file: gate, release } = latch()
  const blocker = tp.call('WORK', { log, gate, tag: 'blocker' })
  await reached('start')
  await tp.submit('WORK', { log, tag: 'first' }, { debounce: 'doc' })
  await eventually(async () => expect((await tp.inspect()).coreQueue.length).toBe(1))
  expect((await tp.backlog()).WORK).toMatchObject({ waiting: 1, running: 0 })
  const last = await tp.submit('WORK', { log, tag: 'last' }, { debounce: 'doc' })
  release()
  await Promise.all([blocker, tp.result(last.id)])
  expect(started()).toEqual(['blocker', 'last'])
})

test.each(Object.entries(STORES))('on %s a join waits for 10,000 jobs, through a restart', async (_, newStore) => {
  const store = newStore()
  const first = await openQueue(store)
  const { id } = await first.submit('FAN', { count: 10_000 })
  await eventually(async () => expect((await first.status(id)).committedSteps).toBeGreaterThan(0))
  await first.close()
  const { jobs } = await (await openQueue(store)).result(id)
  expect(jobs.map(({ result }) => result)).toEqual(range(10_000))
})

test("a job's progress is seen from another node", async () => {
  const store = STORES.postgres()
  const [runner, other] = await Promise.all(
    range(2).map(() => openQueue(store, {}, { masterToken: 'a-token-of-some-length' })),
  )
  await other.master('test').pause('WORK')
  const { file: gate, release } = latch()
  const { id } = await runner.submit('WORK', { gate, progress: [1, 2] })
  const heard = []
  await other.result(id, { onProgress: (value) => heard.push(value) && release() })
  expect([heard, (await other.status(id)).progress]).toEqual([[2], 2])
})
