import { defineProcessor } from 'tpos/processor'
import { testProcessor } from 'tpos/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import processor from './fixtures/queue.js'
import { failure, folder, latch, node } from './support/executive.js'
import { eventually, HOSTS, journal, openQueue, queue, range, resultsOf, STORES, sharedQueue } from './support/queue.js'

const MASTER = { masterToken: 'a-token-of-some-length' }

describe.each(HOSTS)('on %s', (host) => {
  const tp = sharedQueue(host)

  test('calls and jobs together never pass `running`, and do reach it', async () => {
    const { log, peak } = journal()
    const jobs = resultsOf(
      tp,
      range(8).map((tag) => tp.submit('PAIR', { log, tag, ms: 15 })),
    )
    await Promise.all([jobs, ...range(8).map((tag) => tp.call('PAIR', { log, tag, ms: 15 }))])
    expect(peak()).toBe(2)
  })

  test("a group's jobs run in order across keywords, through a retry and a postponement, and hold up no other group", async () => {
    const { log, of } = journal()
    const later = latch()
    const submit = (keyword, group, input) => tp.submit(keyword, { log, ...input }, { group })
    const held = [
      await submit('ORDERED', 'a', { tag: 1, fails: 2 }),
      await submit('ORDERED_TOO', 'a', { tag: 2, postponeUntil: later.file }),
      await submit('ORDERED', 'a', { tag: 3 }),
    ]
    const tagsOf = (name) =>
      of('start')
        .filter(({ group }) => group === name)
        .map(({ tag }) => tag)
    await eventually(() => expect(tagsOf('a').slice(0, 5)).toEqual([1, 1, 1, 2, 2]))
    await resultsOf(
      tp,
      range(5).map((tag) => submit('ORDERED', 'b', { tag })),
    )
    expect((await tp.status(held[2].id)).why).toMatch(/behind the job|limit "customer" has no room for the group "a"/)
    later.release()
    await resultsOf(tp, held)
    expect([tagsOf('a').join(''), tagsOf('b')]).toEqual([expect.stringMatching(/^1112+3$/), range(5)])
  })

  test('a job for later holds up nothing, and cancelling a job that waits for a retry lets its group go on', async () => {
    await tp.submit('ORDERED', {}, { group: 'c', delay: '1h' })
    const stuck = await tp.submit('ORDERED', { postponeUntil: '/never' }, { group: 'c' })
    const next = await tp.submit('ORDERED', { tag: 'next' }, { group: 'c' })
    await tp.cancel(stuck.id)
    expect(await tp.result(next.id)).toBe('next')
  })

  test('a rate holds in every window, for calls and jobs together', async () => {
    const { log, busiest } = journal()
    const jobs = resultsOf(
      tp,
      range(9).map((tag) => tp.submit('RATED', { log, tag })),
    )
    await Promise.all([jobs, ...range(6).map((tag) => tp.call('RATED', { log, tag }))])
    expect(busiest(180)).toBeLessThanOrEqual(5)
  })

  test('groups take turns at a limit that they share', async () => {
    const { log, started, reached } = journal()
    const { file: gate, release } = latch()
    const flood = await Promise.all(range(30).map(() => tp.submit('LEFT', { log, gate, tag: 'big' }, { group: 'big' })))
    await reached('start')
    const small = await tp.submit('LEFT', { log, tag: 'small' }, { group: 'small' })
    release()
    await resultsOf(tp, [small, ...flood])
    expect(started().indexOf('small')).toBeLessThan(5)
  })

  test("members wait for their keyword's rate", async () => {
    const { log, busiest } = journal()
    await tp.call('RATED', { log, spawns: range(8).map(() => ['RATED', { log }]) })
    expect(busiest(180)).toBeLessThanOrEqual(5)
  })

  test('the group is the user unless it is given, and follow-ups inherit it', async () => {
    const jobs = [['GROUP'], ['GROUP', undefined, { group: 'own' }]]
    const joined = await tp.call('FAN', { jobs }, { user: 'u', group: 'g' })
    expect([
      await tp.call('GROUP', undefined, { user: 'u' }),
      await tp.call('GROUP'),
      ...joined.jobs.map(({ result }) => result),
    ]).toEqual(['u', undefined, 'g', 'own'])
  })

  test("a chain borrows its own place, for one member at a time, and a call's next step gets the call's place", async () => {
    const { log, peak } = journal()
    const member = ['LEFT', { log, ms: 5, spawns: [['LEFT', {}]] }]
    await Promise.all(range(3).map(() => tp.call('LEFT', { spawns: [member, member, ['WORK', { spawns: [member] }]] })))
    expect([peak(), await tp.call('STEPS')]).toEqual([1, 'both'])
  })

  test("of two chains that wait for each other's limits, one ends with LOCKUP", async () => {
    const { log, reached } = journal()
    const { file: gate, release } = latch()
    const cross = (own, other) =>
      tp.call(own, { log, gate, tag: 'done', spawns: [[other, {}]] }).catch(({ code }) => code)
    const outcomes = Promise.all([cross('LEFT', 'RIGHT'), cross('RIGHT', 'LEFT')])
    await reached('start', 2)
    release()
    expect(await outcomes).toEqual(['done', 'LOCKUP'])
  })
})

describe.each(Object.entries(STORES))('with a store on %s', (_, newStore) => {
  test('a rate holds through kill -9, and a dead process gives its places back', async () => {
    const store = newStore()
    const { log, started, reached } = journal()
    const { file: gate, release } = latch()
    const dir = folder({
      'main.mjs': `import { createExecutive } from 'tpos'
        const tp = await createExecutive(${JSON.stringify({ processors: [queue], store })})
        for (const tag of [1, 2, 3]) await tp.submit('HOURLY', { log: ${JSON.stringify(log)}, tag })
        await tp.submit('LEFT', ${JSON.stringify({ log, gate, tag: 'left' })})`,
    })
    const doomed = node([`${dir}/main.mjs`])
    await reached('start', 3)
    doomed.child.kill('SIGKILL')
    await doomed
    release()
    const tp = await openQueue(store)
    expect(
      await resultsOf(tp, [tp.submit('LEFT', { tag: 4 }), tp.submit('HOURLY', { tag: 5 }, { group: 'other' })]),
    ).toEqual([4, 5])
    const third = (await tp.jobs({ keyword: 'HOURLY' }))[2]
    expect([started().filter((tag) => tag !== 'left'), (await tp.status(third.id)).why]).toEqual([
      [1, 2],
      expect.stringContaining('2 may start'),
    ])
  })

  test('groups take turns in the stored backlog', async () => {
    const store = newStore()
    const tp = await openQueue(store, { concurrency: 1, maxCopies: 1 }, MASTER)
    const { log, started } = journal()
    await tp.master('test').pause('WORK')
    const jobs = await Promise.all(
      ['big', 'other'].flatMap((user) => range(700).map(() => tp.submit('WORK', { log, tag: user }, { user }))),
    )
    await tp.master('test').resume('WORK')
    await resultsOf(tp, jobs)
    expect(
      Math.abs(
        started()
          .slice(0, 400)
          .filter((tag) => tag === 'other').length - 200,
      ),
    ).toBeLessThan(40)
  })
})

test('`running`, `rate` and order hold for jobs among nodes', async () => {
  const store = STORES.postgres()
  const nodes = await Promise.all(range(3).map(() => openQueue(store)))
  const [pair, rated, ordered] = range(3).map(journal)
  const jobs = []
  for (const tag of range(15)) {
    const tp = nodes[tag % 3]
    jobs.push(await tp.submit('PAIR', { log: pair.log, ms: 30 }), await tp.submit('RATED', { log: rated.log }))
    jobs.push(
      await tp.submit('ORDERED', { log: ordered.log, tag, ms: 5, fails: tag % 5 === 0 ? 1 : 0 }, { user: 'one' }),
    )
  }
  await resultsOf(nodes[0], jobs)
  expect(rated.busiest(180)).toBeLessThanOrEqual(5)
  expect(pair.peak()).toBeLessThanOrEqual(2)
  expect([ordered.peak(), ordered.started()]).toEqual([1, [...range(15), 0, 5, 10].sort((a, b) => a - b)])
})

test('a call that waits for a limit has no seat and says why, and a paused keyword keeps no place of a shared limit', async () => {
  const tp = await openQueue(':memory:', { concurrency: 2, maxCopies: 1 }, MASTER)
  const { log, reached } = journal()
  const { file: gate, release } = latch()
  const calls = range(4).map((tag) => tp.call('ORDERED', { log, gate, tag }, { group: 'a' }))
  await reached('start')
  expect(await tp.call('ORDERED', { tag: 'b' }, { group: 'b' })).toBe('b')
  const why = { reason: 'limit', text: 'The limit "customer" has no room for the group "a": 1 may run at once.' }
  expect((await tp.inspect()).suspended.items.map((item) => item.why)).toEqual([why, why, why])
  await tp.master('test').pause('ORDERED')
  release()
  expect(await tp.call('ORDERED_TOO', { tag: 'too' }, { group: 'a' })).toBe('too')
  await tp.master('test').resume('ORDERED')
  expect(await Promise.all(calls)).toEqual(range(4))
})

test("a member takes the place of a call that waits for its parent's seat", async () => {
  const tp = await openQueue(':memory:', { concurrency: 1, maxCopies: 1 })
  const { log, reached } = journal()
  const { file: gate, release } = latch()
  const parent = tp.call('WORK', { log, gate, tag: 'parent', spawns: [['LEFT', {}]] })
  await reached('start')
  const call = tp.call('LEFT', { tag: 'call' })
  release()
  expect(await Promise.all([parent, call])).toEqual(['parent', 'call'])
  // A member that waits for a rate is in no lockup, although its parent has the only seat.
  expect(await tp.call('WORK', { tag: 'rated', spawns: range(6).map(() => ['RATED', {}]) })).toBe('rated')
})

test('calls that wait for a limit end with their deadline or a close, and cannot fill the executive', async () => {
  const tp = await openQueue(':memory:', {}, { maxTasks: 6 })
  await Promise.all([tp.call('HOURLY'), tp.call('HOURLY')])
  expect((await failure(tp.call('HOURLY', {}, { deadline: 20 }))).code).toBe('TIMEOUT')
  const waiting = range(4).map(() => failure(tp.call('HOURLY')))
  expect(await tp.call('HOURLY', { tag: 'other' }, { group: 'other' })).toBe('other')
  await tp.close({ grace: 0 })
  expect((await Promise.all(waiting)).map(({ code }) => code)).toEqual(['CLOSED', 'CLOSED', 'CLOSED', 'OVERLOADED'])
})

test('`drain` skips the time that a rate takes', async () => {
  const tp = await testProcessor(processor)
  onTestFinished(tp.close)
  const { log, started } = journal()
  for (const tag of range(7)) await tp.submit('HOURLY', { log, tag })
  const counts = []
  for (const skip of [0, '61m', Infinity]) counts.push(await tp.drain({ skip }).then(() => started().length))
  expect(counts).toEqual([2, 4, 7])
})

test.each([
  [{ rate: '100' }, '`rate` of `limit` of keyword "A" of processor "p" must be 1 to 1,000,000 starts'],
  [{ rate: '0/s' }, 'not "0/s"'],
  [{ rate: '5/fortnight' }, 'not "5/fortnight"'],
  [{ running: 0 }, '`running` of `limit`'],
  [{ perGroup: true }, 'needs `running` or `rate`'],
  [{ concurrency: 1 }, 'has no option "concurrency"'],
  [
    [
      { name: 'x', running: 1 },
      { name: 'x', rate: '1/s' },
    ],
    'has the name "x" twice',
  ],
  [{ name: 'api', running: 2 }, 'A and B share the limit "api"'],
])('the limit %j is refused', async (limit, message) => {
  const keywords = { A: { limit, run() {} }, B: { limit: { name: 'api', running: 1 }, run() {} } }
  await expect(testProcessor(defineProcessor({ name: 'p', keywords }))).rejects.toMatchObject({
    code: 'BAD_CONFIG',
    message: expect.stringContaining(message),
  })
})
