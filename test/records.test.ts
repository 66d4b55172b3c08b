import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { testProcessor } from 'tpos/testing'
import { describe, expect, test } from 'vitest'
import processor from './fixtures/script.js'
import { failure, folder, latch } from './support/executive.js'
import { hosts, open, program, sql } from './support/store.js'

describe.each(Object.keys(hosts))('in a %s', (host) => {
  test('values of every kind and size are stored and come back as they were', async () => {
    const tp = await hosts[host]()
    const values = [
      null,
      '',
      -0,
      'a\0b\ud800',
      { $tpos: 'Buffer', value: 0 },
      '{"$tpos":"Buffer","value":0}',
      { when: new Date(5), big: 1n, gone: undefined, map: new Map([[1, new Set([Buffer.from('ab')])]]) },
      new Float64Array([1.5, 2]),
      Buffer.alloc(300_000, 7),
      'é'.repeat(100_000),
    ]
    await tp.run(values.map((value, i) => ['put', 't', `${i}`, value]))
    expect(await tp.run(values.map((_, i) => ['get', 't', `${i}`]))).toEqual(values)
    expect(Object.values(await tp.table())).toEqual(values)
  })

  test('a unit sees its own writes, and a unit that throws or aborts leaves none', async () => {
    const tp = await hosts[host]()
    const writes = [
      ['put', 't', 'a', 1],
      ['add', 't', 'a', 2],
      ['add', 't', 'b', 5],
      ['put', 't', 'c', 0],
      ['delete', 't', 'c'],
    ]
    expect((await failure(tp.run([...writes, ['fail', 'no']]))).code).toBe('E_MINE')
    expect((await failure(tp.run([...writes, ['attempt', ['abort']]]))).code).toBe('ABORTED')
    expect(await tp.table()).toEqual({})
    expect(await tp.run([...writes, ['get', 't', 'a'], ['get', 't', 'b'], ['get', 't', 'c']])).toEqual([
      3,
      5,
      undefined,
    ])
    expect(await tp.table()).toEqual({ a: 3, b: 5 })
  })

  test('names are kept as given, or refused by a rule', async () => {
    const tp = await hosts[host]()
    const names = [
      `'; DROP TABLE records; --`,
      '"\\%_',
      '表',
      '😀',
      'é',
      'e\u0301',
      'A',
      'a',
      ' ',
      '\n\x01',
      '__proto__',
      '1e3',
    ]
    await tp.run(names.map((name, i) => ['put', name, name, i]))
    expect(await tp.run(names.map((name) => ['scan', name]))).toEqual(names.map((name, i) => [[name, i]]))
    expect(
      await tp.run([
        ['put', 't', '', 1],
        ['put', 't', 'é'.repeat(512), 2],
      ]),
    ).toEqual([])
    for (const [step, code, text] of [
      [['put', 't', 'a\0b', 1], 'BAD_VALUE', 'NUL'],
      [['get', 't\0', 'a'], 'BAD_VALUE', 'NUL'],
      [['delete', 't', '\ud800'], 'BAD_VALUE', 'surrogate'],
      [['get', 't', 5], 'BAD_VALUE', 'must be text'],
      [['scan', ''], 'BAD_VALUE', 'empty'],
      [['get', 't', `${'é'.repeat(512)}x`], 'TOO_LARGE', '1024 bytes'],
      [['put', 't', 'a', undefined], 'BAD_VALUE', 'tx.delete'],
      [['add', 't', 'a', 0.5], 'BAD_VALUE', 'whole number'],
      [['scan', 't', { prefx: 'a' }], 'BAD_CONFIG', 'prefx'],
      [['scan', 't', { after: 5 }], 'BAD_CONFIG', 'after'],
      [['scan', 't', { after: 'a\0' }], 'BAD_VALUE', 'NUL'],
      [['scan', 't', { limit: -1 }], 'BAD_CONFIG', 'limit'],
    ]) {
      expect(await failure(tp.run([step]))).toMatchObject({ code, message: expect.stringContaining(text) })
    }
  })

  test('adds never conflict, and a bad one fails its own unit only', async () => {
    const tp = await hosts[host]()
    await tp.run([
      ['put', 't', 'text', '5'],
      ['put', 't', 'full', Number.MAX_SAFE_INTEGER],
    ])
    const add = (key) =>
      tp
        .call('ONCE', [
          ['add', 't', 'count', 1],
          ['add', 't', key, 1],
        ])
        .catch(({ code }) => code)
    const outcomes = await Promise.all(['text', ...Array(300).fill('n'), 'full'].map(add))
    expect(outcomes).toEqual(['BAD_VALUE', ...Array(300).fill([]), 'BAD_VALUE'])
    expect(await tp.table()).toEqual({ count: 300, n: 300, text: '5', full: Number.MAX_SAFE_INTEGER })
  })

  test('a conflict is run again unseen, and its messages leave once, after the commit', async () => {
    const tp = await hosts[host]()
    const messages = []
    const onMessage = (message) =>
      messages.push([message, tp.store?.endsWith('.db') ? sql(tp.store, 'SELECT value FROM records')[0].value : '11'])
    const slow = await tp.stage(
      [
        ['send', 'hello'],
        ['increase', 't', 'n'],
      ],
      [['read', 'attempt']],
      { onMessage },
    )
    await tp.run([['put', 't', 'n', 10]])
    expect(messages).toEqual([])
    expect(await slow.go()).toEqual([10, 2])
    expect(messages).toEqual([['hello', '11']])
  })

  test('an error that came of stale reads is a conflict, and with `rerun: false` a conflict is an error', async () => {
    const tp = await hosts[host]()
    const misled = await tp.stage([['get', 't', 'n']], [['failUnless', 1]])
    const once = await tp.stage([['get', 't', 'n']], [['put', 't', 'once', 1]], { keyword: 'ONCE' })
    await tp.run([['put', 't', 'n', 1]])
    expect(await misled.go()).toEqual([1])
    expect(await once.go()).toMatchObject({ code: 'CONFLICT', message: expect.stringContaining('rerun: false') })
    expect(await tp.table()).toEqual({ n: 1 })
  })

  test('no call fails on a hot record', async () => {
    const tp = await hosts[host]()
    const seen = await Promise.all(Array.from({ length: 400 }, () => tp.run([['increase', 't', 'n']])))
    expect(seen.flat().sort((a, b) => a - b)).toEqual(Array.from({ length: 400 }, (_, i) => i))
  })

  test('a unit that was cancelled or timed out cannot commit, though its handler goes on', async () => {
    const tp = await hosts[host]()
    const controller = new AbortController()
    const write = [
      ['put', 't', 'a', 1],
      ['submit', 'DO', [['put', 't', 'b', 1]]],
    ]
    const cancelled = await tp.stage(write, [], { pause: 'deaf', signal: controller.signal })
    const late = await tp.stage(write, [], { pause: 'deaf', timeout: 300 })
    controller.abort()
    expect([(await cancelled.outcome).code, (await late.outcome).code]).toEqual(['CANCELLED', 'TIMEOUT'])
    await Promise.all([cancelled.go(), late.go()])
    await tp.run([['sleep', 30]])
    expect(await tp.table()).toEqual({})
  })

  test('`after` gives the next page in both directions, and only a write beyond it is a conflict', async () => {
    const tp = await hosts[host]()
    await tp.run(['', 'a', 'a\x01', 'c'].map((key) => ['put', 't', key, 0]))
    const scans = [{ after: '' }, { after: 'a', limit: 2 }, { after: 'b', reverse: true }, { after: '', reverse: true }]
    const pages = await tp.run([['put', 't', 'b', 0], ...scans.map((options) => ['scan', 't', options])])
    expect(pages.map((page) => page.map(([key]) => key))).toEqual([
      ['a', 'a\x01', 'b', 'c'],
      ['a\x01', 'b'],
      ['a\x01', 'a', ''],
      [],
    ])
    for (const [reverse, written, attempt] of [
      [false, 'a', 1],
      [false, 'a\x01', 2],
      [true, 'a', 1],
      [true, '', 2],
    ]) {
      const scan = ['scan', 't', { after: 'a', reverse }]
      const reader = await tp.stage(
        [scan],
        [
          ['add', 'u', 'n', 1],
          ['read', 'attempt'],
        ],
      )
      await tp.run([['add', 't', written, 1]])
      expect((await reader.go()).at(-1)).toBe(attempt)
    }
  })

  test('a unit has a limit, and a scan is never cut short in silence', async () => {
    const tp = await hosts[host]()
    const puts = Array.from({ length: 100 }, (_, i) => ['put', 't', `${i}`, 'x'.repeat(1000)])
    await tp.run(puts)
    for (const script of [[['attempt', ['scan', 't']]], puts.map(([, ...id]) => ['get', ...id.slice(0, 2)])]) {
      expect(await failure(tp.call('SMALL', script))).toMatchObject({
        code: 'TOO_LARGE',
        message: expect.stringContaining('maxUnit'),
      })
    }
    expect((await tp.call('SMALL', [['scan', 't', { limit: 50 }]]))[0]).toHaveLength(50)
  })
})

test('a scan gives what a sorted list would, own writes included', async () => {
  const tp = await hosts.harness()
  const key = fc.string({ unit: fc.constantFrom('a', 'b', '\ud7ff', '\uffff', '😀', '\u{10ffff}'), maxLength: 2 })
  const write = fc.oneof(fc.tuple(fc.constantFrom('put', 'add'), key, fc.nat(9)), fc.tuple(fc.constant('delete'), key))
  const options = fc.record(
    { prefix: key, from: key, to: key, after: key, limit: fc.nat(5), reverse: fc.boolean() },
    { requiredKeys: [] },
  )
  const order = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))
  let tables = 0
  await fc.assert(
    fc.asyncProperty(
      fc.array(write, { maxLength: 40, size: 'max' }),
      fc.array(write),
      fc.array(options, { minLength: 5 }),
      async (stored, own, scans) => {
        const table = `t${++tables}`
        const steps = (writes) => writes.map(([verb, ...rest]) => [verb, table, ...rest])
        const model = new Map()
        for (const [verb, key, n] of [...stored, ...own]) {
          if (verb === 'delete') model.delete(key)
          else model.set(key, n + (verb === 'add' ? (model.get(key) ?? 0) : 0))
        }
        const expected = scans.map(({ prefix = '', from = '', to, after, limit, reverse }) =>
          [...model]
            .filter(
              ([key]) => key.startsWith(prefix) && order(key, from) >= 0 && (to === undefined || order(key, to) < 0),
            )
            .filter(([key]) => after === undefined || order(key, after) * (reverse ? -1 : 1) > 0)
            .sort(([a], [b]) => order(a, b) * (reverse ? -1 : 1))
            .slice(0, limit),
        )
        await tp.run(steps(stored))
        expect(await tp.run([...steps(own), ...scans.map((each) => ['scan', table, each])])).toEqual(expected)
      },
    ),
  )
})

test('a long unit finishes beside a stream of urgent writers, which all finish too', async () => {
  const tp = await open()
  let going = true
  let writes = 0
  const writers = Array.from({ length: 16 }, async (_, i) => {
    while (going)
      await tp.run(
        [
          ['increase', 't', `${i % 4}`],
          ['put', 't', `new${writes++}`, 0],
        ],
        { priority: 90 },
      )
  })
  const long = [
    ['scan', 't'],
    ['sleep', 30],
    ['get', 't', '0'],
    ['putSeen', 'sums', 'all'],
    ['read', 'attempt'],
  ]
  const [rows, first, attempts] = await tp.run(long, { priority: 1 })
  going = false
  await Promise.all(writers)
  expect(rows[0]).toEqual(['0', first])
  expect(attempts).toBeLessThanOrEqual(3)
  expect(tp.stats().reservations).toBeGreaterThan(0)
  expect(Object.values(await tp.table()).reduce((a, b) => a + b)).toBe(writes)
})

test('a reservation holds up writers of its records only, and a waiting writer can be cancelled', async () => {
  const tp = await open()
  const { file } = latch()
  let paused = () => {}
  const pause = () =>
    new Promise((resolve) => {
      paused = resolve
    })
  let attempt = pause()
  const long = tp.run(
    [
      ['scan', 't', { prefix: 'a/' }],
      ['pauseEach', file],
      ['put', 'u', 'x', 1],
    ],
    { onProgress: () => paused() },
  )
  for (const n of [1, 2]) {
    await attempt
    await tp.run([['put', 't', `a/${n}`, n]])
    attempt = pause()
    writeFileSync(file + n, '')
  }
  await attempt
  const order = []
  const held = tp.call('ONCE', [['put', 't', 'a/3', 3]]).then(() => order.push('held'))
  const cancelled = failure(tp.run([['put', 't', 'a/4', 4]], { deadline: 100 }))
  await tp
    .run([
      ['put', 't', 'b/1', 1],
      ['get', 't', 'a/1'],
    ])
    .then(() => order.push('other'))
  expect((await cancelled).code).toBe('TIMEOUT')
  order.push('released')
  writeFileSync(file + 3, '')
  expect((await long)[0]).toHaveLength(2)
  await held
  expect(order).toEqual(['other', 'released', 'held'])
  expect(Object.keys(await tp.table())).toEqual(['a/1', 'a/2', 'a/3', 'b/1'])
})

test('reads made together are one snapshot, so a unit that only reads is not run again', async () => {
  const tp = await open()
  const reader = await tp.stage([['together', ['get', 't', 'a'], ['scan', 't']]], [['read', 'attempt']])
  await tp.run([['put', 't', 'a', 1]])
  expect(await reader.go()).toEqual([[undefined, []], 1])
})

test.each(['thread', 'process'])('a unit that lost its %s commits nothing of that attempt', async (isolation) => {
  const tp = await open({ isolation, maxCopies: 1 })
  const bystander = await tp.stage([
    ['add', 't', 'bystander', 1],
    ['onAttempt', 1, ['put', 't', 'first', 1]],
  ])
  expect((await failure(tp.run([['put', 't', 'guilty', 1], ['exit']]))).code).toBe('CRASHED')
  expect((await failure(tp.run([['put', 't', 'guilty', 1], ['loop']], { timeout: 50 }))).code).toBe('TIMEOUT')
  await bystander.go()
  expect(await tp.table()).toEqual({ bystander: 1 })
})

test('whenever a cancellation or a close falls, the caller is told what became of the unit', async () => {
  const tp = await open()
  const told = {}
  const call = (key, options) =>
    tp
      .run(
        [
          ['get', 't', key],
          ['put', 't', key, 1],
        ],
        options,
      )
      .then(
        () => {
          told[key] = 1
        },
        ({ code }) => expect(['CANCELLED', 'CLOSED']).toContain(code),
      )
  const turns = async (count) => {
    for (let i = 0; i < count; i++) await new Promise(setImmediate)
  }
  for (let round = 0; round < 60; round++) {
    await Promise.all(
      Array.from({ length: 10 }, (_, i) => {
        const controller = new AbortController()
        turns(2 ** i + round).then(() => controller.abort())
        return call(`${round}.${i}`, { signal: controller.signal })
      }),
    )
  }
  const last = Array.from({ length: 3000 }, (_, i) => call(`last.${i}`))
  await last[0]
  await Promise.all([tp.close({ grace: 0 }), ...last])
  expect(tp.stats()).toMatchObject({
    active: 0,
    abortedBy: { CANCELLED: expect.any(Number), CLOSED: expect.any(Number) },
  })
  expect(await (await open({}, { store: tp.store })).table()).toEqual(told)
})

test('the default store is made at the first write, and not by a call that only reads', async () => {
  const cwd = folder()
  const run = (script) =>
    program(undefined, `console.log(JSON.stringify(await tp.call('DO', ${JSON.stringify(script)})))`, { cwd })
  expect(
    await run([
      ['get', 't', 'a'],
      ['scan', 't'],
    ]),
  ).toMatchObject({ status: 0, stdout: '[null,[]]\n', stderr: '' })
  expect(existsSync(join(cwd, '.tpos'))).toBe(false)
  expect(
    await run([
      ['scan', 't'],
      ['increase', 't', 'a'],
      ['read', 'attempt'],
    ]),
  ).toMatchObject({ stdout: '[[],0,1]\n', stderr: '' })
  // It did not call `close`, and still the file is whole by itself.
  expect(existsSync(join(cwd, '.tpos/tpos.db-wal'))).toBe(false)
  expect(sql(join(cwd, '.tpos/tpos.db'), 'SELECT * FROM records')).toEqual([{ table_name: 't', key: 'a', value: '1' }])
})

test('with `store: false`, what needs a store says so, and the rest works', async () => {
  const tp = await open({}, { store: false })
  for (const use of [
    tp.run([['get', 't', 'a']]),
    tp.run([['put', 't', 'a', 1]]),
    tp.run([], { key: 'k' }),
    tp.submit('DO', []),
  ].map(failure)) {
    expect(await use).toMatchObject({ code: 'BAD_CONFIG', message: expect.stringContaining('store: false') })
  }
  expect(await tp.call('NEST', 2)).toBe(2)
})

test('the harness seeds and shows records, has other processors, and skips delays', async () => {
  const mail = { name: 'mail', keywords: { MAIL: (to, tx) => tx.add('sent', to, 1) } }
  const tp = await testProcessor(processor, { records: { t: { a: 1, b: new Date(5) } }, others: [mail] })
  await tp.seed({ t: { a: undefined, c: 3 } })
  await tp.call('DO', [
    ['increase', 't', 'c'],
    ['submit', 'MAIL', 'ann'],
    ['submit', 'MAIL', 'bob', { delay: '1h' }],
  ])
  await tp.drain()
  expect([await tp.records('t'), await tp.records('sent')]).toEqual([{ b: new Date(5), c: 4 }, { ann: 1 }])
  await tp.drain({ skip: '1h' })
  expect(await tp.records('sent')).toEqual({ ann: 1, bob: 1 })
  const hourly = (left) => [
    ['add', 'u', 'hours', 1],
    ...(left > 0 ? [['next', 'DO', hourly(left - 1), { after: '1h' }]] : []),
  ]
  const call = tp.call('DO', hourly(4))
  await tp.drain({ skip: '2.5h' })
  expect(await tp.records('u')).toEqual({ hours: 3 })
  await tp.drain({ skip: '1.6h' })
  expect(await call).toEqual([])
  await tp.close()
})
