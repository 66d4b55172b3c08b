import { statSync } from 'node:fs'
import { describe, expect, test, vi } from 'vitest'
import { failure } from './support/executive.js'
import { hosts, notebook, open, sql } from './support/store.js'

const count = [['increase', 't', 'n']]

describe.each(['thread', 'harness'])('in a %s', (host) => {
  test('repeats, at once or later, get the first result and do not run', async () => {
    const tp = await hosts[host]()
    const notes = notebook()
    const script = [['note', notes.file, 'ran'], ...count, ['value', Buffer.from('ab')]]
    const results = await Promise.all(Array.from({ length: 50 }, () => tp.run(script, { key: 'k' })))
    results.push(await tp.call('do', script, { key: 'k' }))
    expect(results).toEqual(Array(51).fill([0, Buffer.from('ab')]))
    expect([notes.read(), await tp.table()]).toEqual([['ran'], { n: 1 }])
  })

  test('a key belongs to a user and a keyword', async () => {
    const tp = await hosts[host]()
    const seen = []
    for (const [keyword, user] of [['DO'], ['DO', 'ann'], ['DO', 'null'], ['ONCE', 'ann'], ['DO', 'ann']]) {
      seen.push(...(await tp.call(keyword, count, { key: 'k', user })))
    }
    expect(seen).toEqual([0, 1, 2, 3, 1])
  })

  test('other input is refused, in flight or stored, but the order of properties does not count', async () => {
    const tp = await hosts[host]()
    const first = await tp.stage([], [], { key: 'running' })
    expect((await failure(tp.run(count, { key: 'running' }))).code).toBe('KEY_REUSED')
    await first.go()
    const echo = (input) => tp.call('ECHO', input, { key: 'k' })
    await echo({ a: 1, b: { $tpos: 1, d: [1, 2] }, c: Buffer.from('x') })
    const [wrong, right] = await Promise.all([
      failure(echo({ a: 1, b: { $tpos: 1, d: [2, 1] }, c: Buffer.from('x') })),
      echo({ c: Buffer.from('x'), b: { d: [1, 2], $tpos: 1 }, a: 1, none: undefined }),
    ])
    expect([wrong.code, Object.keys(right)]).toEqual(['KEY_REUSED', ['a', 'b', 'c']])
    expect((await failure(tp.submit('ECHO', 2, { key: 'k' }))).code).toBe('KEY_REUSED')
    expect((await failure(tp.run([...count, ['submit', 'ECHO', 2, { key: 'k' }]]))).code).toBe('KEY_REUSED')
    expect(await tp.table()).toEqual({})
    for (const key of ['', 'a\0', 5, 'x'.repeat(257)])
      expect((await failure(tp.run([], { key }))).code).toBe('BAD_CONFIG')
  })

  test('a key stays free if nothing committed, and a waiting repeat then runs', async () => {
    const tp = await hosts[host]()
    await failure(tp.run([['fail', 'no']], { key: 'k' }))
    const controller = new AbortController()
    const script = [['progress', 1], ['sleep', 50], ...count]
    const first = failure(tp.run(script, { key: 'k', signal: controller.signal, onProgress: () => controller.abort() }))
    expect([await tp.run(script, { key: 'k' }), (await first).code]).toEqual([[0], 'CANCELLED'])
  })

  test('`call`, `submit` and `tx.submit` share keys, in whatever order they come', async () => {
    const tp = await hosts[host]()
    const notes = notebook()
    const script = [
      ['note', notes.file, 'ran'],
      ['value', 7],
    ]
    const ways = [
      (key) => tp.run(script, { key }),
      (key) => tp.submit('DO', script, { key }).then(({ id }) => tp.result(id)),
    ]
    for (const [key, order] of Object.entries({ a: ways, b: ways.toReversed(), c: [ways[1], ways[1]] })) {
      expect(await Promise.all(order.map((way) => way(key)))).toEqual([[7], [7]])
    }
    await tp.run([
      ['submit', 'DO', script, { key: 'a' }],
      ['submit', 'DO', script, { key: 'd' }],
      ['submit', 'DO', script, { key: 'd' }],
    ])
    expect(await ways[0]('d')).toEqual([7])
    expect(notes.read()).toHaveLength(4)
  })
})

test('a key outlives a restart, and stores of every release must find it under the same id', async () => {
  const first = await open()
  await first.run(count, { key: 'k', user: 'ann' })
  await first.close()
  const second = await open({}, { store: first.store })
  expect([await second.run(count, { key: 'k', user: 'ann' }), second.stats().repeats]).toEqual([[0], 1])
  expect(sql(first.store, 'SELECT id, fingerprint FROM jobs')).toEqual([
    { id: 'k00bf7203e76605bc183c1c9f0a79b65f', fingerprint: '645413aa1c6a4da00da9af5fe82d98b9' },
  ])
})

test('a key is free again after its retention, and the file stops growing', async () => {
  const tp = await open({}, { retention: 50 })
  await tp.run(count, { key: 'k' })
  await vi.waitFor(async () => expect(await tp.run(count, { key: 'k' })).toEqual([1]))
  for (let round = 0; round < 40; round++) {
    await Promise.all(
      Array.from({ length: 250 }, (_, i) => tp.call('ECHO', 'x'.repeat(1000), { key: `${round}.${i}` })),
    )
    await tp.run([['sleep', 10]])
  }
  await tp.close()
  // Ten megabytes of results have passed through it.
  expect(statSync(tp.store).size).toBeLessThan(5_000_000)
})
