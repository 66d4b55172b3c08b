import { join } from 'node:path'
import fc from 'fast-check'
import { connectMaster } from 'tpos'
import { describe, expect, test } from 'vitest'
import { begin, failure, latch, root, start } from './support/executive.js'
import { logOn, relay, served } from './support/network.js'
import { newSchema } from './support/postgres.js'
import { notebook, open, scripted } from './support/store.js'

const token = 'the-secret-of-the-master'
const masterToken = { olga: token }
const codeOf = async (promise) => (await failure(promise)).code
const post = (url, body, headers = { authorization: 'Bearer good' }) => fetch(url, { method: 'POST', body, headers })

/** Starts a call from a terminal, and waits until its handler is paused on the file. */
const paused = (terminal, file) =>
  begin(terminal, 'DO', [
    ['pause', file],
    ['value', 'finished'],
  ])

describe.each(['in the process', 'over HTTP'])('the master %s', (way) => {
  async function mastered(options) {
    const tp = await served({ masterToken, ...options })
    return { tp, master: way === 'over HTTP' ? connectMaster(tp.url, { token }) : tp.master('olga') }
  }

  test('the last minute has latency and errors, and a history is refused for a keyword that does not exist', async () => {
    const { tp, master } = await mastered()
    await tp.call('ECHO', 1)
    await master.reload((await master.inspect()).copies[0].processor)
    await Promise.all([tp.call('ECHO', 1), failure(tp.call('DO', [['fail', 'no']]))])
    const recent = await master.recent()
    expect(recent).toMatchObject({
      committed: 2,
      errors: { THROWN: { minute: 1, hour: 1 } },
      keywords: { ECHO: { committed: 2 }, DO: { aborted: 1 } },
    })
    expect(Math.min(recent.latency.p99Ms, recent.run.p99Ms, recent.memory.residentBytes)).toBeGreaterThan(0)
    expect(await master.history({ keyword: 'echo', after: Date.now() + 60_000 })).toEqual([])
    expect((await failure(master.history({ keyword: 'NONE' }))).message).toContain('NONE')
    expect(await codeOf(master.history({ after: 'noon' }))).toBe('BAD_CONFIG')
  })

  test("the guide's example 4: with logons barred a new user is refused, while an existing one goes on", async () => {
    const { tp, master } = await mastered()
    const ann = await tp.logOn()
    await master.barLogons()
    expect(await failure(tp.logOn({ user: 'bob' }))).toMatchObject({
      code: 'MAILBOX_DISABLED',
      message: expect.stringContaining('barred'),
    })
    expect([await ann.call('ECHO', 1), (await master.inspect()).logonsBarred]).toEqual([1, true])
    await master.allowLogons()
    expect(await (await tp.logOn({ user: 'bob' })).call('ECHO', 2)).toBe(2)
    expect(tp.logs.filter(({ level, by }) => level === 'warn' && by)).toMatchObject([
      { by: 'olga', command: 'barLogons' },
      { by: 'olga', command: 'allowLogons' },
    ])
  })

  test('lists users by pattern and state', async () => {
    const { tp, master } = await mastered()
    const [, anna, bob] = [
      await tp.logOn(),
      await tp.logOn({ user: 'Anna' }),
      await tp.logOn({ user: 'b(o)b', terminal: 'desk' }),
    ]
    await anna.begin('DO', [['ask', 'Sure?', 'REPLY']])
    await paused(bob, latch().file)
    const names = async (options) => (await master.users(options)).items.map(({ user, state }) => `${user} ${state}`)
    expect(await names({ pattern: 'AN*' })).toEqual(['ann idle', 'Anna asking'])
    expect([await names({ pattern: 'an?' }), await names({ state: 'asking' })]).toEqual([['ann idle'], ['Anna asking']])
    expect(await master.users({ pattern: 'b(*' })).toEqual({
      length: 3,
      items: [{ user: 'b(o)b', terminal: 'desk', address: '127.0.0.1', state: 'running', requests: 1 }],
    })
  })

  test('cancels a user gently, so the transaction finishes, or hard, so it is aborted', async () => {
    const { tp, master } = await mastered()
    const [ann, bob, eve] = await Promise.all(['ann', 'bob', 'eve'].map((user) => tp.logOn({ user })))
    const { file, release } = latch()
    await bob.begin('DO', [['ask', 'Sure?', 'REPLY']])
    const calls = [await paused(ann, file), await paused(bob, file), await tp.stage([], [], { user: 'bob' })]
    expect([
      await master.cancelUser('ann'),
      await master.cancelUser('bob', { hard: true }),
      await master.cancelUser('x'),
    ]).toEqual([1, 1, 0])
    expect([(await calls[1].outcome).code, (await calls[2].outcome).code]).toEqual(['CANCELLED', 'CANCELLED'])
    release()
    expect(await calls[0].outcome).toEqual(['finished'])
    for (const terminal of [ann, bob]) await expect.poll(() => codeOf(terminal.call('ECHO'))).toBe('FORBIDDEN')
    expect([await eve.call('ECHO', 1), (await tp.logOn({ user: 'bob' })).pending]).toEqual([1, undefined])
  })

  test.each([false, true])(
    'closes the listener (hard: %s) and opens it, and terminals come back by themselves',
    async (hard) => {
      const { tp, master } = await mastered()
      const [ann, local] = [await tp.logOn(), await tp.connect()]
      const { file, release } = latch()
      const { outcome } = await paused(ann, file)
      const overHttp = post(`${tp.url}/call/DO`, JSON.stringify([['pause', file]]))
      await expect.poll(() => tp.stats().active).toBe(2)
      await master.closeListener({ hard })
      const late = ann.call('DO', [['add', 't', 'n', 1]])
      const statuses = [await post(`${tp.url}/call/ECHO`), await fetch(`${tp.url}/health`)].map(({ status }) => status)
      expect([statuses, await codeOf(tp.logOn({ user: 'bob' })), await local.call('ECHO', 1)]).toEqual([
        [503, 503],
        'MAILBOX_DISABLED',
        1,
      ])
      release()
      expect([await outcome, (await overHttp).status]).toMatchObject(
        hard ? [{ code: 'CANCELLED' }, 409] : [['finished'], 200],
      )
      await expect.poll(() => tp.stats().terminals).toBe(1)
      expect(await tp.table()).toEqual({})
      await master.openListener()
      await late
      expect([await tp.table(), (await post(`${tp.url}/call/ECHO`)).status]).toEqual([{ n: 1 }, 200])
    },
  )

  test('cancels a transaction wherever it stands, and lists and retries failed work', async () => {
    const { tp, master } = await mastered()
    const { outcome } = await tp.stage([['put', 't', 'a', 1]])
    await master.pause('ECHO')
    const held = failure(tp.call('ECHO'))
    expect([await master.cancel(1), await master.cancel(2), await master.cancel(2)]).toEqual([true, true, false])
    expect([(await outcome).code, (await held).code, await tp.table()]).toEqual(['CANCELLED', 'CANCELLED', {}])

    const { id } = await tp.submit('RETRY', [['pause', latch().file]])
    await expect.poll(async () => (await master.inspect({ id })).running.items.length).toBe(1)
    await master.cancel((await master.inspect({ id })).running.items[0].id)
    expect(await tp.status(id)).toMatchObject({ status: 'cancelled' })

    const job = await tp.submit(
      'DO',
      [
        ['get', 't', 'fixed'],
        ['failUnless', 1],
      ],
      { user: 'ann' },
    )
    await failure(tp.result(job.id))
    expect(await master.failed()).toEqual([
      {
        id: job.id,
        keyword: 'DO',
        user: 'ann',
        attempts: 1,
        endedAt: expect.any(Number),
        code: 'THROWN',
        message: 'saw undefined',
      },
    ])
    await tp.run([['put', 't', 'fixed', 1]])
    expect([await master.retry(job.id), await tp.result(job.id), await master.retry(job.id)]).toEqual([
      true,
      [1],
      false,
    ])
  })

  test('traces by keyword and user, and keeps only the latest', async () => {
    const { tp, master } = await mastered()
    await master.trace({ keyword: 'do', user: 'ann' })
    await Promise.allSettled([
      tp.run([['fail', 'no']], { user: 'ann' }),
      tp.run([], { user: 'bob' }),
      tp.call('ECHO', 1, { user: 'ann' }),
    ])
    expect(await master.traced()).toMatchObject({
      filter: { keyword: 'DO', user: 'ann' },
      items: [{ seq: 1, id: 1, keyword: 'DO', user: 'ann', code: 'E_MINE', message: 'no' }],
    })
    await master.trace({})
    await Promise.all(Array.from({ length: 1100 }, () => tp.call('ECHO')))
    await master.trace(false)
    await tp.call('ECHO')
    const { items } = await master.traced()
    expect([items.length, items[0].seq, (await master.traced(1100)).items]).toMatchObject([
      1000,
      102,
      [{ seq: 1101, code: 'OK' }],
    ])
  })

  test('says what is wrong with a command', async () => {
    const { master } = await mastered()
    const wrong = [
      master.pause('NOPE'),
      master.pause(),
      master.set('DO', {}),
      master.set('DO', { priority: 101 }),
      master.cancel({}),
      master.cancelUser(),
      master.users({ state: 'x' }),
      master.trace(),
      master.profile(1, '2m'),
      master.profile(99),
      master.retry('x'),
      master.reload('x'),
    ]
    expect(await Promise.all(wrong.map(codeOf))).toEqual([
      ...Array(2).fill('UNKNOWN_KEYWORD'),
      ...Array(7).fill('BAD_CONFIG'),
      ...Array(3).fill('NOT_FOUND'),
    ])
    await master.set('DO', { bypass: Infinity })
    expect((await master.stats()).keywords.DO.bypass).toBe(Infinity)
  })
})

test.each([
  ['SQLite', () => undefined],
  ['PostgreSQL', newSchema],
])('on %s a paused keyword starts nothing, and its calls and jobs go on when it is resumed', async (_, store) => {
  const tp = await open({}, { masterToken, maxTasks: 8, store: store() })
  const master = tp.master('olga')
  const running = await tp.stage([], [['value', 'finished']])
  await master.pause('do')
  const add = [['add', 't', 'n', 1]]
  const calls = [tp.run(add), tp.run(add, { key: 'k' }), tp.run(add, { key: 'k' })]
  expect(await failure(tp.run(add))).toMatchObject({ code: 'OVERLOADED', message: expect.stringContaining('paused') })
  const { id } = await tp.submit('DO', add)
  expect([await running.go(), await tp.call('QUIET', [['spawn', 'DO', [['scan', 't']]]])]).toEqual([
    ['finished'],
    [[[]]],
  ])
  await expect
    .poll(async () => (await tp.inspect()).suspended.items.map(({ why }) => why.reason))
    .toEqual(['paused', 'paused', 'key'])
  expect(await tp.status(id)).toMatchObject({ status: 'waiting' })
  await master.resume('DO')
  await Promise.all([...calls, tp.result(id)])
  expect(await tp.table()).toEqual({ n: 3 })

  await master.pause('DO')
  const left = failure(tp.run(add))
  await tp.close()
  expect((await left).code).toBe('CLOSED')
})

test('paused calls give way to others, and keep their order and their turns', async () => {
  const tp = await start({ maxCopies: 1, concurrency: 1 }, { masterToken, maxTasks: 12 })
  const master = tp.master('olga')
  const order = []
  const send = (name) =>
    tp.call('ECHO', name, { user: name[0] }).then(
      () => order.push(name),
      ({ code }) => code,
    )
  const calls = ['a1', 'a2', 'a3'].map(send)
  void master.pause('ECHO')
  calls.push(...['a4', 'a5', 'b1'].map(send))
  await Promise.all(Array.from({ length: 7 }, () => tp.call('LATER', 0, { priority: 0 })))
  await master.resume('ECHO')
  expect([(await Promise.all(calls))[0], order]).toEqual(['OVERLOADED', ['a2', 'b1', 'a3', 'a4', 'a5']])
})

test('a terminal that is put out while it is away ends when it returns, and its call is not run again', async () => {
  const tp = await served({ masterToken })
  const line = await relay(tp.url)
  const terminal = await logOn(line.url)
  const [notes, { file, release }] = [notebook(), latch()]
  const { outcome } = await begin(terminal, 'DO', [
    ['note', notes.file, 'ran'],
    ['pause', file],
  ])
  line.swallows = 'requests'
  line.cut()
  release()
  await expect.poll(async () => [tp.stats().active, (await tp.inspect()).terminals.items[0].state]).toEqual([0, 'away'])
  await tp.master('olga').cancelUser('ann')
  line.swallows = undefined
  line.cut()
  expect([(await terminal.closed).code, (await outcome).code, notes.read()]).toEqual(['FORBIDDEN', 'IN_DOUBT', ['ran']])
})

test('what a terminal sent while the listener was closed runs once it opens, beside a long call', async () => {
  const tp = await served({ masterToken })
  const [master, ann, { file, release }] = [tp.master('olga'), await tp.logOn(), latch()]
  const { outcome } = await paused(ann, file)
  for (const isLong of [true, false]) {
    await master.closeListener()
    const late = ann.call('ONCE', [['value', 1]])
    if (isLong) await (await tp.connect()).call('ECHO')
    else release()
    if (!isLong) expect(await outcome).toEqual(['finished'])
    await master.openListener()
    expect(await late).toEqual([1])
  }
})

test('a user who is cancelled hard still has their `$DISCONNECT`', async () => {
  const tp = await served({ masterToken, processors: [scripted, join(root, 'test/fixtures/services.js')] })
  await tp.logOn()
  await tp.master('olga').cancelUser('ann', { hard: true })
  await expect.poll(() => tp.stats().keywords.$DISCONNECT).toMatchObject({ committed: 1, aborted: 0 })
})

test('a new priority holds for the calls that wait, unless they have their own', async () => {
  const tp = await start({ maxCopies: 1, concurrency: 1 }, { masterToken })
  const { file, release } = latch()
  await begin(tp, 'BLOCK', { file })
  const order = []
  const calls = [['ECHO'], ['LATER'], ['LATER', { priority: 40 }], ['ECHO']].map(([keyword, options], i) =>
    tp.call(keyword, i, options).then(() => order.push(i)),
  )
  await tp.master('olga').set('LATER', { priority: 90, bypass: 3 })
  expect((await tp.inspect()).coreQueue.items[0]).toMatchObject({ keyword: 'LATER', priority: 90, bypassesLeft: 3 })
  release()
  await Promise.all(calls)
  expect(order).toEqual([1, 0, 3, 2])
})

test('under any run of commands, every call and job ends once', async () => {
  const tp = await open({ concurrency: 2 }, { masterToken })
  const master = tp.master('olga')
  const keyword = fc.constantFrom('DO', 'RETRY')
  const step = fc.record({
    verb: fc.constantFrom('call', 'call', 'keyed', 'submit', 'pause', 'resume', 'set', 'cancel', 'inspect'),
    keyword,
    n: fc.nat(100),
  })
  let [made, committed] = [0, 0]
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 60 }), async (steps) => {
      const outcomes = []
      const follow = (promise) =>
        outcomes.push(
          promise.then(
            () => committed++,
            ({ code }) => expect(code).toBe('CANCELLED'),
          ),
        )
      for (const { verb, keyword, n } of steps) {
        const script = [
          ['increase', 't', 'n'],
          ['sleep', n % 3],
        ]
        if (verb === 'call' || verb === 'keyed')
          follow(tp.call(keyword, script, { user: `u${n % 3}`, key: verb === 'keyed' ? `${made++}` : undefined }))
        else if (verb === 'submit') follow(tp.result((await tp.submit(keyword, script)).id))
        else if (verb === 'set') await master.set(keyword, { priority: 50 + (n % 50), bypass: n % 4 })
        else if (verb === 'cancel') await master.cancel(tp.stats().received - (n % 4))
        else await master[verb](verb === 'inspect' ? {} : keyword)
      }
      await Promise.all([master.resume('DO'), master.resume('RETRY'), ...outcomes])
      expect((await tp.table()).n ?? 0).toBe(committed)
    }),
    { numRuns: 25 },
  )
  await expect.poll(() => [tp.stats().active, tp.stats().keywords.DO.active]).toEqual([0, 0])
})

test('without a master token the commands are off, and no ordinary credential makes a master', async () => {
  const off = await served()
  expect(() => off.master('olga')).toThrow('master commands are off')
  expect([
    await codeOf(connectMaster(off.url, { token: 'good' }).stats()),
    (await fetch(`${off.url}/console`)).status,
  ]).toEqual(['FORBIDDEN', 403])
  for (const weak of ['short', '', {}, { a: token, b: token }, { a: undefined }])
    expect(await failure(open({}, { masterToken: weak }))).toMatchObject({
      code: 'BAD_CONFIG',
      message: expect.not.stringContaining('secret-of'),
    })

  const tp = await served({ masterToken })
  const basic = `Basic ${btoa('root:pw')}`
  for (const authorization of ['Bearer good', basic, ''])
    expect((await post(`${tp.url}/master/barLogons`, '[]', { authorization })).status).toBe(401)
  expect(await codeOf(logOn(tp.url, { password: undefined, token }))).toBe('BAD_IDENTITY')
  const headers = { authorization: `Bearer ${token}` }
  const statuses = [
    ['constructor', '[]'],
    ['pause', '{}'],
    ['pause', '[{"$tpos":"?"}]'],
    ['pause', `["${'x'.repeat(20_000)}"]`],
    ['stats', ''],
  ]
  expect(
    await Promise.all(
      statuses.map(async ([name, body]) => (await post(`${tp.url}/master/${name}`, body, headers)).status),
    ),
  ).toEqual([404, 400, 400, 413, 200])
  expect((await post(`${tp.url}/master/stats`, '[]', { ...headers, origin: 'https://other.example' })).status).toBe(403)

  const guesses = []
  for (let i = 0; i < 52; i++)
    guesses.push((await post(`${tp.url}/master/stats`, '', { authorization: `Bearer guess${i}` })).status)
  expect([guesses.at(-1), (await post(`${tp.url}/master/stats`, '', headers)).status]).toEqual([429, 200])
  expect([(await tp.inspect()).logonsBarred, JSON.stringify(tp.logs).includes(token)]).toEqual([false, false])
})

test('`fetch` without `authenticate` serves the master and nothing else', async () => {
  const tp = await open({}, { masterToken })
  const status = async (path, init) => (await tp.fetch(new Request(`http://localhost/tp/${path}`, init))).status
  const init = { method: 'POST', headers: { authorization: `Bearer ${token}` } }
  expect([
    await status('master/stats', init),
    await status('console'),
    await status('metrics'),
    await status('call/ECHO', init),
  ]).toEqual([200, 200, 403, 403])
})
