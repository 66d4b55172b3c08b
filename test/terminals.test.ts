import { join } from 'node:path'
import { TposError } from 'tpos'
import { describe, expect, test } from 'vitest'
import { failure, folder, latch, root } from './support/executive.js'
import { served } from './support/network.js'
import { hosts, open, scripted, sql } from './support/store.js'

const add = (key) => ['add', 't', key, 1]
const ask = (prompt, state) => ['ask', prompt, 'REPLY', state]
const codeOf = async (promise) => (await failure(promise)).code
const services = { processors: [scripted, { module: join(root, 'test/fixtures/services.js'), prefix: 'x.' }] }
const withLocalLogon = (tp) => ({
  ...tp,
  logOn: ({ user = 'ann', ...options } = {}) =>
    tp.connect({ user, roles: user === 'root' ? ['root'] : [], ...options }),
})
const ways = { network: served, process: async (options) => withLocalLogon(await open({}, options)) }

describe.each(Object.keys(ways))('a terminal in the %s', (way) => {
  const start = ways[way]

  test("the guide's example 1: two transactions, a logoff, and then nothing more", async () => {
    const terminal = await (await start()).logOn()
    const heard = []
    const turn = await terminal.begin('DO', [['send', 1], ['send'], ['value', 2n]], {
      onMessage: (message) => heard.push(message),
    })
    expect([turn, heard]).toEqual([{ reply: [2n], messages: [1, undefined], done: true }, [1, undefined]])
    expect(await terminal.begin('ECHO')).toEqual({ reply: undefined, messages: [], done: true })
    await terminal.bye()
    expect([
      await codeOf(terminal.enter('echo')),
      await codeOf(terminal.call('ECHO')),
      await terminal.disconnect(),
    ]).toEqual(['CLOSED', 'CLOSED', undefined])
  })

  test("the guide's example 2: a named terminal adds, lists and deletes a record", async () => {
    const terminal = await (await start()).logOn({ terminal: 'desk 1' })
    await terminal.begin('DO', [['put', 't', 'a', 1]])
    expect((await terminal.begin('DO', [['scan', 't']])).reply).toEqual([[['a', 1]]])
    expect(
      (
        await terminal.begin('DO', [
          ['delete', 't', 'a'],
          ['scan', 't'],
        ])
      ).reply,
    ).toEqual([[]])
  })

  test("the guide's example 3: a conversation outlives its line, unless $LOGON drops it", async () => {
    const tp = await start(services)
    const first = await tp.logOn()
    const turn = await first.begin('DO', [['send', 'hello'], ask('Sure?', new Date(5))])
    expect([turn, first.pending]).toEqual([{ reply: 'Sure?', messages: ['hello'], done: false }, turn])
    await first.disconnect()
    const second = await tp.logOn()
    expect([second.pending, (await tp.logOn({ user: 'bob' })).pending, (await tp.logOn()).pending]).toEqual([
      turn,
      undefined,
      undefined,
    ])
    expect([await second.enter(' yes '), second.pending]).toEqual([
      { reply: ['yes', new Date(5)], messages: [], done: true },
      undefined,
    ])

    await second.begin('DO', [ask('Again?')])
    await second.disconnect()
    await tp.run([['put', 'logons', 'drop', true]])
    const third = await tp.logOn()
    expect([third.pending, await codeOf(third.answer('yes'))]).toEqual([undefined, 'SEND_VIOLATION'])
  })

  test("the guide's example 4: with logons barred, a new user is refused and an old one goes on", async () => {
    const tp = await start(services)
    const old = await tp.logOn()
    await tp.run([['put', 'logons', 'barred', true]])
    expect(await failure(tp.logOn({ user: 'bob' }))).toMatchObject({ code: 'FORBIDDEN', message: 'logons are barred' })
    expect((await old.enter('echo 1')).reply).toBe('1')
  })

  test('calls run side by side, with messages, progress, keys and errors, and jobs can be awaited', async () => {
    const tp = await start({ terminals: { maxCalls: 16 } })
    const terminal = await tp.logOn()
    const numbers = Array.from({ length: 3000 }, (_, i) => i)
    expect(await Promise.all(numbers.map((n) => terminal.call('ECHO', n)))).toEqual(numbers)
    const heard = []
    const listeners = { onMessage: (m) => heard.push(m), onProgress: (p) => heard.push(['progress', p]) }
    const script = [
      ['progress'],
      ['send', Buffer.from('a')],
      [
        'next',
        'DO',
        [
          ['send', 2],
          ['increase', 't', 'n'],
          ['read', 'user'],
        ],
      ],
    ]
    for (let i = 0; i < 2; i++)
      expect(await terminal.call('DO', script, { ...listeners, key: 'k' })).toEqual([0, 'ann'])
    expect(heard).toEqual([['progress', undefined], Buffer.from('a'), 2])
    expect(await terminal.result((await terminal.submit('DO', [['read', 'user']])).id)).toEqual(['ann'])

    const [own, thrown] = [
      await failure(terminal.call('DO', [['abort', 'no']])),
      await failure(terminal.call('DO', [['fail', 'mine']])),
    ]
    expect([own instanceof TposError, own.code, thrown.name, thrown.code, thrown.message]).toEqual([
      true,
      'ABORTED',
      'RangeError',
      'E_MINE',
      'mine',
    ])
    expect([thrown.stack.includes('script.js'), thrown.detail, tp.logs.at(-1).err.stack]).toEqual([
      false,
      undefined,
      expect.stringContaining('script.js'),
    ])
    const refused = [
      terminal.call('NOBODY'),
      terminal.call('ECHO', () => {}),
      terminal.call('ECHO', 1, { user: 'root' }),
      terminal.call('DO', [ask('?')]),
      tp.run([ask('?')]),
    ]
    expect(await Promise.all(refused.map(codeOf))).toEqual([
      'UNKNOWN_KEYWORD',
      'BAD_VALUE',
      'BAD_CONFIG',
      'BAD_CONFIG',
      'BAD_CONFIG',
    ])
  })

  test('an answer that fails leaves its prompt waiting, an abort ends it, and only the holder of the turn may send', async () => {
    const tp = await start()
    const terminal = await tp.logOn()
    await terminal.begin('DO', [add('first'), ask('one')])
    const failing = codeOf(terminal.answer([add('failed'), ['fail', 'no']]))
    expect([terminal.pending, await codeOf(terminal.answer('x')), await failing, terminal.pending.reply]).toEqual([
      undefined,
      'SEND_VIOLATION',
      'E_MINE',
      'one',
    ])
    const steps = [add('second'), ['send', 1], ['next', 'INSIDE', [['send', 2], ask('two')], { after: 5 }]]
    expect(await terminal.answer(steps)).toEqual({ reply: 'two', messages: [1, 2], done: false })
    expect([await codeOf(terminal.answer([['abort']])), terminal.pending]).toEqual(['ABORTED', undefined])
    await terminal.begin('DO', [ask('three')])
    await terminal.begin('ECHO')
    expect([await tp.table(), sql(tp.store, 'SELECT * FROM conversations')]).toEqual([{ first: 1, second: 1 }, []])
  })

  test('a break cancels what runs, or gives up the prompt, and a signal cancels one call', async () => {
    const tp = await start()
    const terminal = await tp.logOn()
    const hang = [add('x'), ['progress', 1], ['sleep', '1h']]
    const controller = new AbortController()
    expect(
      await codeOf(terminal.call('DO', hang, { signal: controller.signal, onProgress: () => controller.abort() })),
    ).toBe('CANCELLED')
    await terminal.begin('DO', [ask('one')])
    const broken = [terminal.call('DO', hang), terminal.answer(hang, { onProgress: () => terminal.break() })]
    expect([await Promise.all(broken.map(codeOf)), terminal.pending.reply]).toEqual([['CANCELLED', 'CANCELLED'], 'one'])
    await terminal.break()
    expect([terminal.pending, await tp.table(), sql(tp.store, 'SELECT * FROM conversations')]).toEqual([
      undefined,
      {},
      [],
    ])
  })

  test('a second logon of a name is refused, unless it forces the first out and takes its conversation', async () => {
    const tp = await start()
    const first = await tp.logOn({ terminal: 't' })
    await first.begin('DO', [ask('one')])
    await tp.logOn({ terminal: 't', user: 'bob' })
    expect(await codeOf(tp.logOn({ terminal: 't' }))).toBe('DUPLICATE_USER')
    const second = await tp.logOn({ terminal: 't', force: true })
    expect([(await first.closed).code, await codeOf(first.answer('x')), second.pending.reply]).toEqual([
      'DUPLICATE_USER',
      'DUPLICATE_USER',
      'one',
    ])
    await second.bye()
    expect((await tp.logOn({ terminal: 't' })).pending).toBeUndefined()
  })

  test('a prompt that comes after a new logon reaches it, and one that has expired cannot be answered', async () => {
    const tp = await start({ terminals: { expiry: 500 } })
    const { file, release } = latch()
    const first = await tp.logOn()
    const lost = codeOf(
      first.begin('DO', [['next', 'DO', [['pause', file], ask('late')]]], { onProgress: () => first.disconnect() }),
    )
    expect([await lost, await first.closed.then(() => first.disconnect())]).toEqual(['IN_DOUBT', undefined])
    const second = await tp.logOn({ force: true })
    release()
    await expect.poll(() => second.pending?.reply, { interval: 5 }).toBe('late')
    await tp.run([['sleep', 520]])
    expect([await codeOf(second.answer('x')), second.pending]).toEqual(['SEND_VIOLATION', undefined])
  })

  test('service transactions run at their moments, and no terminal can start one', async () => {
    const tp = await start(services)
    const [ann, bob] = [await tp.logOn({ terminal: 'a' }), await tp.logOn({ user: 'bob' })]
    const errors = await Promise.all(
      [
        ann.call('$logon'),
        ann.call('DO', [['spawn', '$BREAK']]),
        ann.submit('$STARTUP'),
        ann.call('DO', [['fail', 'twice']]),
      ].map(failure),
    )
    expect(errors.map(({ message }) => message)).toEqual([
      'Sorry (FORBIDDEN).',
      'Sorry (FORBIDDEN).',
      expect.stringContaining('only the executive'),
      'twice',
    ])
    await ann.break()
    await ann.bye()
    await bob.disconnect()
    await tp.logged('$DISCONNECT')
    await tp.close()
    expect(tp.logs.filter(({ level }) => level === 'info').map(({ message }) => JSON.parse(message).join(' '))).toEqual(
      [
        '$STARTUP',
        '$LOGON ann a',
        '$LOGON bob',
        '$BREAK ann a',
        '$LOGOUT ann a',
        '$DISCONNECT bob disconnect',
        '$SHUTDOWN',
      ],
    )
  })

  test('roles are checked at entry and at every transfer, and internal keywords only by a transfer', async () => {
    const tp = await start()
    const [ann, boss] = [await tp.logOn(), await tp.logOn({ user: 'root' })]
    const transfers = (keyword) => [
      ['spawn', keyword, []],
      ['submit', keyword, []],
      ['next', keyword, []],
      ['ask', '?', keyword],
    ]
    const refused = [
      () => ann.call('ADMIN', []),
      () => ann.submit('ADMIN', []),
      () => boss.call('INSIDE', []),
      () => boss.submit('INSIDE', []),
      () => boss.begin('INSIDE', []),
    ]
    for (const step of transfers('ADMIN')) {
      refused.push(
        () => ann.begin('DO', [add('x'), step]),
        () => ann.begin('DO', [['next', 'DO', [add('x'), step]]]),
      )
      await boss.begin('DO', [['next', 'DO', [step]]])
    }
    for (const attempt of refused) expect(await codeOf(attempt())).toBe('FORBIDDEN')
    for (const step of transfers('INSIDE')) await ann.begin('DO', [step])
    expect([await tp.table(), tp.logs.filter(({ message }) => /^\w+ was refused to/.test(message)).length]).toEqual([
      {},
      refused.length,
    ])
    expect(await boss.call('ADMIN', [['spawn', 'DO', [['read', 'roles']]]])).toEqual([[['root']]])
  })

  test("it cannot raise a priority or a timeout, or see a job that is not its user's own", async () => {
    const tp = await start({ processors: [{ module: scripted, timeout: 100 }] })
    const [ann, bob] = [await tp.logOn(), await tp.logOn({ user: 'bob' })]
    expect(await codeOf(ann.call('DO', [['sleep', 5000]], { timeout: '1h' }))).toBe('TIMEOUT')
    const ids = await Promise.all([100, 5].map(async (priority) => (await ann.submit('ECHO', 1, { priority })).id))
    expect(await Promise.all(ids.map(async (id) => (await tp.status(id)).priority))).toEqual([50, 5])
    const others = [await tp.submit('ECHO', 1), await tp.submit('INSIDE', [], { user: 'bob' })].map(({ id }) => id)
    for (const id of [ids[0], ...others]) expect(await codeOf(bob.result(id))).toBe('NOT_FOUND')
  })

  test("a user's mail waits for a terminal, and comes again until it is acknowledged", async () => {
    const tp = await start({ terminals: { maxMail: 3 } })
    const send = (...values) => tp.run(values.map((value) => ['send', value, { to: { user: 'ann' } }]))
    await send(1, 2, 3)
    expect(await codeOf(send(4))).toBe('MAILBOX_FULL')
    const first = await tp.logOn()
    for await (const { value, ack } of first.mailbox()) {
      if (value === 2) break
      await ack()
    }
    await first.disconnect()
    const second = await tp.logOn()
    const got = []
    for await (const { value, ack } of second.mailbox()) {
      await ack()
      if (got.push(value) === 2) await send(new Date(5))
      if (got.length === 3) await second.disconnect()
    }
    expect(got).toEqual([2, 3, new Date(5)])
  })

  test('closing the executive answers what is in flight first', async () => {
    const tp = await start()
    const terminal = await tp.logOn({ ...(way === 'network' && { reconnect: 0 }) })
    let closing = Promise.resolve()
    const onProgress = () => {
      closing = tp.close()
    }
    expect(
      await terminal.call(
        'DO',
        [
          ['progress', 1],
          ['sleep', 50],
          ['value', 1],
        ],
        { onProgress },
      ),
    ).toEqual([1])
    await closing
    expect([(await terminal.closed).code, await codeOf(terminal.call('ECHO'))]).toEqual(['CLOSED', 'CLOSED'])
  })
})

test("the embedding program's calls are trusted only with neither a user nor roles", async () => {
  const tp = await open()
  const outcome = (options) =>
    Promise.all(
      [tp.call, tp.submit].map((verb) =>
        verb('ADMIN', [], options).then(
          () => 'ok',
          ({ code }) => code,
        ),
      ),
    )
  for (const options of [undefined, { priority: 1 }, { roles: ['admin'] }])
    expect(await outcome(options)).toEqual(['ok', 'ok'])
  for (const options of [{ user: 'ann' }, { user: undefined }, { roles: undefined }, { roles: ['x'] }])
    expect(await outcome(options)).toEqual(['FORBIDDEN', 'FORBIDDEN'])
  const later = async (options) =>
    tp.result((await tp.submit('INSIDE', [['spawn', 'ADMIN', []]], options)).id).catch(({ code }) => code)
  expect(await Promise.all([{}, { roles: ['root'] }, { roles: undefined }, { user: 'ann' }].map(later))).toEqual([
    [[]],
    [[]],
    'FORBIDDEN',
    'FORBIDDEN',
  ])
})

test('an answer is checked against the roles of the logon that gives it', async () => {
  const tp = await open()
  const before = await tp.connect({ user: 'ann', roles: ['admin'] })
  await before.begin('DO', [['ask', '?', 'ADMIN']])
  await before.disconnect()
  expect(await codeOf((await tp.connect({ user: 'ann' })).answer([]))).toBe('FORBIDDEN')
})

test('an idle terminal is disconnected, and comes back at its next request', async () => {
  const tp = await served({ ...services, terminals: { idle: 100 } })
  const terminal = await tp.logOn()
  await terminal.begin('DO', [['sleep', 250], ask('one')])
  await tp.logged('["$DISCONNECT","ann","idle"]')
  expect((await terminal.answer('x')).reply).toEqual(['x', undefined])
})

test('a $STARTUP that fails stops the start, and a site has one of each service', async () => {
  const code = "export default { name: 'p', keywords: { $STARTUP: (_, tx) => tx.abort('not today') } }"
  const module = join(folder({ 'p.mjs': code }), 'p.mjs')
  expect((await failure(open({}, { processors: [module] }))).message).toBe('not today')
  expect(await codeOf(open({}, { processors: [...services.processors, module] }))).toBe('BAD_CONFIG')
})

test('the harness holds conversations', async () => {
  const terminal = await (await hosts.harness()).connect({ user: 'ann' })
  await terminal.begin('DO', [ask('one', 1)])
  expect((await terminal.answer('x')).reply).toEqual(['x', 1])
})

describe('a durable mailbox', () => {
  const send = (...values) => values.map((value) => ['send', value, { to: 'box' }])
  const take = async (mail, count) => {
    const all = []
    while (all.length < count) all.push((await mail.next()).value)
    return all
  }
  const values = (all) => all.map(({ value }) => value)

  test('gets what committed, once and in order, and keeps through a restart what is not acknowledged', async () => {
    const tp = await open()
    const mail = tp.mailbox('box')
    const waiting = take(mail, 302)
    await failure(tp.run([...send('failed'), ['fail', 'no']]))
    const rerun = await tp.stage(
      [['increase', 't', 'n'], ['write', 'a'], ...send('b')],
      [['spawn', 'DO', send(undefined)]],
    )
    const numbers = Array.from({ length: 300 }, (_, i) => i)
    await tp.run([['put', 't', 'n', 5], ...send(...numbers)])
    await rerun.go()
    const all = await waiting
    expect(values(all)).toEqual([...numbers, 'ab', undefined])
    await Promise.all(all.slice(1, 300).map(({ ack }) => ack()))
    const ended = mail.next()
    await tp.close()
    expect((await ended).done).toBe(true)

    const again = await take((await open({}, { store: tp.store })).mailbox('box'), 3)
    expect(again.map(({ id }) => id)).toEqual([0, 300, 301].map((i) => all[i].id))
  })

  test('is shared by its readers, and gives again what one has left or kept too long', async () => {
    const tp = await open()
    await tp.run(send(1, 2, 3))
    const controller = new AbortController()
    const [one, two] = [tp.mailbox('box'), tp.mailbox('box', { redeliver: 100, signal: controller.signal })]
    expect(values(await take(one, 1))).toEqual([1])
    const [second, third] = await take(two, 2)
    await third.ack()
    await one.return()
    const [first] = await take(two, 1)
    await first.ack()
    expect([values([first, second, third]), (await take(two, 1))[0].id]).toEqual([[1, 2, 3], second.id])
    controller.abort()
    expect((await two.next()).done).toBe(true)
  })

  test('has a name that is text and not reserved', async () => {
    const tp = await open()
    for (const to of ['', '$user:ann', undefined, { user: undefined }, 5])
      expect(await codeOf(tp.run([['send', 1, { to }]]))).toBe('BAD_CONFIG')
    expect(() => tp.mailbox('$user:ann')).toThrow('$ at its start')
  })
})
