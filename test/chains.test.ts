import { describe, expect, test } from 'vitest'
import { begin, failure, latch } from './support/executive.js'
import { hosts, open, scripted } from './support/store.js'

const add = (key) => ['add', 't', key, 1]
const spawn = (script, keyword = 'DO') => ['spawn', keyword, script]

/** The same processor twice: with the prefixes `a.` and `b.`. */
const two = (settings, options) =>
  open({}, { processors: ['a.', 'b.'].map((prefix) => ({ module: scripted, prefix, ...settings })), ...options })

describe.each(Object.keys(hosts))('in a %s', (host) => {
  test('members share one unit, number and user, and their messages stay in order', async () => {
    const tp = await hosts[host]()
    const heard = []
    const member = [
      ['increase', 't', 'n'],
      ['read', 'id'],
      ['read', 'user'],
      ['send', 2],
      ['progress', 0],
      ['value', Buffer.from('b')],
    ]
    const script = [['put', 't', 'n', 5], ['send', 1], spawn(member), ['send', 3], ['get', 't', 'n'], ['read', 'id']]
    const [given, n, id] = await tp.run(script, {
      user: 'ann',
      onMessage: (m) => heard.push(m),
      onProgress: (p) => heard.push(p),
    })
    expect([given, n, heard]).toEqual([[5, id, 'ann', Buffer.from('b')], 6, [0, 1, 2, 3]])
  })

  test('if one member fails all do, whether the parent catches it, awaits it or has returned', async () => {
    const tp = await hosts[host]()
    const failing = spawn([add('member'), ['sleep', 5], ['fail', 'member']])
    for (const step of [
      failing,
      ['attempt', failing],
      ['detach', failing],
      ['together', spawn([['sleep', '1h']]), failing],
    ]) {
      expect(await failure(tp.run([add('root'), ['get', 't', 'x'], step]))).toMatchObject({
        code: 'E_MINE',
        message: 'member',
      })
    }
    expect((await failure(tp.run([spawn([add('member')]), ['fail', 'root']]))).message).toBe('root')
    expect((await failure(tp.run([add('root'), ['attempt', spawn([], 'NOBODY')]]))).code).toBe('UNKNOWN_KEYWORD')
    expect((await failure(tp.run([spawn([['next', 'DO', []]])]))).message).toContain('cannot use `tx.next`')
    expect(
      (
        await failure(
          tp.run([
            spawn(
              [
                ['get', 't', 'x'],
                ['fail', 'secret'],
              ],
              'QUIET',
            ),
          ]),
        )
      ).message,
    ).not.toContain('secret')
    expect(await tp.table()).toEqual({})
    await tp.run([['detach', spawn([['sleep', 20], add('unawaited')])]])
    expect(await tp.table()).toEqual({ unawaited: 1 })
  })

  test('a chain has a limit on depth and on size', async () => {
    const tp = await hosts[host]()
    const fan = (count) => tp.run([['together', ...Array(count).fill(spawn(1, 'ECHO'))]])
    expect([await tp.call('NEST', 16), (await fan(1024))[0].length]).toEqual([16, 1024])
    expect((await failure(tp.call('NEST', 17))).message).toContain('16 deep')
    expect((await failure(fan(1025))).message).toContain('spawn 1024 times')
  })

  test('a conflict runs the whole chain again, unless a member has `rerun: false`', async () => {
    const tp = await hosts[host]()
    const chain = await tp.stage([spawn([['increase', 't', 'n']]), add('root')])
    const once = await tp.stage([spawn([['increase', 't', 'n']], 'ONCE')])
    await tp.run([['put', 't', 'n', 5]])
    expect([await chain.go(), (await once.go()).code, await tp.table()]).toEqual([[[5]], 'CONFLICT', { n: 6, root: 1 }])
  })
})

test('members borrow the seat of a parent, and take no task slot', async () => {
  const tp = await open({ concurrency: 1, maxCopies: 1 }, { maxTasks: 20 })
  const tree = (depth) =>
    depth === 0 ? [add('leaves')] : [['together', spawn(tree(depth - 1)), spawn(tree(depth - 1))]]
  await Promise.all(Array.from({ length: 20 }, () => tp.run(tree(3))))
  expect(tp.stats()).toMatchObject({ received: 20, committed: 20, active: 0, spawns: 280, lockups: 0 })
  expect(await tp.table()).toEqual({ leaves: 160 })
})

test('a member that times out or crashes fails its chain, and a chain that loses a bystander starts afresh', async () => {
  const tp = await two({ maxCopies: 1, keywords: { SMALL: { timeout: 50 } } })
  const { file, release } = latch()
  const innocent = await begin(tp, 'a.DO', [
    add('root'),
    spawn([add('member'), ['pause', file]], 'b.DO'),
    ['read', 'attempt'],
  ])
  expect((await failure(tp.call('a.DO', [add('x'), spawn([['sleep', '1h']], 'b.SMALL')]))).code).toBe('TIMEOUT')
  expect((await failure(tp.call('a.DO', [add('x'), spawn([['exit']], 'b.DO')]))).code).toBe('CRASHED')
  release()
  expect(await innocent.outcome).toEqual([[], 2])
  expect(await tp.call('a.DO', [['scan', 't']])).toEqual([
    [
      ['member', 1],
      ['root', 1],
    ],
  ])
  expect(tp.stats().active).toBe(0)
})

test('a member that can never have core is a lockup, and one that the parent does not await is not', async () => {
  const tp = await two({}, { core: '64MiB' })
  const error = await failure(tp.call('a.DO', [add('locked'), spawn([], 'b.DO')]))
  expect(error).toMatchObject({ code: 'LOCKUP', message: expect.stringContaining('b.DO waited') })
  await tp.call('a.DO', [
    ['detach', spawn([add('free')], 'b.DO')],
    ['sleep', 150],
  ])
  expect([await tp.call('a.DO', [['scan', 't']]), tp.stats().lockups]).toEqual([[[['free', 1]]], 1])
})

test('of an embrace the least urgent is aborted, while other work runs', async () => {
  const small = { module: scripted, concurrency: 1, maxCopies: 1 }
  const tp = await open({}, { processors: [scripted, { ...small, prefix: 'a.' }, { ...small, prefix: 'b.' }] })
  const other = await tp.stage([])
  const low = await tp.stage([], [spawn([], 'b.DO')], { keyword: 'a.DO', priority: 10 })
  const high = await tp.stage([], [spawn([], 'a.DO')], { keyword: 'b.DO', priority: 90 })
  expect(await Promise.all([high.go(), low.go()])).toMatchObject([[[]], { code: 'LOCKUP' }])
  expect([await other.go(), tp.stats().lockups]).toEqual([[], 1])
})

test('waiting for a seat whose holder sleeps is no lockup', async () => {
  const tp = await two({ concurrency: 1, maxCopies: 1 })
  const sleeper = tp.call('b.DO', [['sleep', 300]])
  expect(await Promise.all([tp.call('a.DO', [spawn([], 'b.DO')]), sleeper])).toEqual([[[]], []])
})

test('parents that fill core with further copies give way to their members, and none fails', async () => {
  const tp = await two({}, { core: '128MiB' })
  await Promise.all(Array.from({ length: 200 }, () => tp.call('a.DO', [['sleep', 300]])))
  await Promise.all(Array.from({ length: 300 }, () => tp.call('a.DO', [add('roots'), spawn([add('members')], 'b.DO')])))
  expect(await tp.call('a.DO', [['scan', 't']])).toEqual([
    [
      ['members', 300],
      ['roots', 300],
    ],
  ])
  expect(tp.stats().lockups).toBeGreaterThan(0)
})
