import { expect, test } from 'vitest'
import {
  change,
  claim,
  claimIds,
  claimWhenReady,
  fail,
  finish,
  grouped,
  ids,
  job,
  jobs,
  LONG_MS,
  lane,
  step,
  submit,
} from '../driving.js'

const limit = (running, fields) => ({ name: 'all', keywords: ['K', 'L'], running, perGroup: false, ...fields })
const each = (running) => limit(running, { name: 'each', perGroup: true })
const inOrder = { limits: [each(1)] }
const retryLater = { to: 'retry', outcome: '"oops"', delayMs: LONG_MS }

export function limits(open, { isDurable, isCluster }) {
  test('a job has its place until it stops running, for whatever reason', async () => {
    const store = await open()
    const limits = [limit(2)]
    await submit(store, jobs('stays 0 1 2 3 4 5 6 7'))
    let [, latest] = await claim(store, { limits })
    const ways = [
      (job) => finish(store, job),
      (job) => fail(store, job),
      (job) => change(store, job, retryLater),
      (job) => change(store, job, { to: 'postponed', delayMs: LONG_MS }),
      (job) => change(store, job, { to: 'next', step: step('M'), delayMs: 0 }),
      (job) => store.cancel(job.id),
    ]
    for (const [i, stop] of ways.entries()) {
      await change(store, latest, { to: 'started' })
      expect(await claimIds(store, { limits })).toBe('')
      await stop(latest)
      const taken = await claim(store, { limits })
      expect(ids(taken)).toEqual([`${i + 1}`])
      latest = taken[0]
    }
    await change(store, latest, { to: 'released' })
    expect(await claimIds(store, { limits })).toBe('6')
  })

  test('keywords and priorities share the places of one name, also within one request', async () => {
    const store = await open()
    const limits = [limit(3, { name: `it's "ours"` })]
    await submit(store, [
      ...jobs('k1 k2'),
      ...jobs('l1 l2', { keyword: 'L' }),
      job('urgent', { priority: 90 }),
      ...jobs('m1 m2', { keyword: 'M' }),
    ])
    const taken = await store.claim([
      lane({ limits }),
      lane({ limits, keyword: 'L' }),
      lane({ limits, priority: 90 }),
      lane({ limits: [limit(1, { keywords: ['M'] })], keyword: 'M' }),
    ])
    expect(taken.map(({ jobs }) => ids(jobs).join(' '))).toEqual(['k1 k2', 'l1', '', 'm1'])
    expect(await store.hindrances(['l2', 'urgent', 'm2', 'k1', 'nobody'], limits)).toEqual([
      { limit: `it's "ours"`, kind: 'running' },
      { limit: `it's "ours"`, kind: 'running' },
      undefined,
      undefined,
      undefined,
    ])
  })

  test('each group has its own places, and a full group holds up no other', async () => {
    const store = await open()
    const limits = [each(2)]
    await submit(store, [
      ...Array.from({ length: 300 }, (_, i) => job(`a${i}`, i % 2 ? { user: 'ann' } : { user: 'bob', group: 'ann' })),
      ...jobs('n1 n2 n3'),
      job('capital', { user: 'ANN' }),
      ...jobs('o1 o2 o3', { group: `o'b"\\` }),
    ])
    const taken = await claim(store, { limits })
    expect([ids(taken).join(' '), await claimIds(store, { limits })]).toEqual(['a0 a1 n1 n2 capital o1 o2', ''])
    await submit(store, grouped('z1'))
    expect(await claimIds(store, { limits, limit: 1 })).toBe('z1')
    await finish(store, taken[3])
    expect(await claimIds(store, { limits })).toBe('n3')
  })

  test('a job must pass all its limits, and is said to wait for the first that holds it', async () => {
    const store = await open()
    const limits = [each(2), limit(3)]
    await submit(store, grouped('a1 a2 a3'))
    const [a1] = await claim(store, { limits })
    await submit(store, grouped('b1 b2'))
    expect(await store.hindrances(['a3', 'b1'], limits)).toEqual([{ limit: 'each', kind: 'running' }, undefined])
    expect(await claimIds(store, { limits })).toBe('b1')
    const names = async (limits) => (await store.hindrances(['a3', 'b2'], limits)).map(({ limit }) => limit)
    expect([await names(limits), await names(limits.toReversed())]).toEqual([
      ['each', 'all'],
      ['all', 'all'],
    ])
    await finish(store, a1)
    expect([(await claim(store, { limits })).length, await claimIds(store, { limits })]).toEqual([1, ''])
  })

  test('a group keeps its order across keywords, through a retry and a postponement', async () => {
    const store = await open()
    const onL = { ...inOrder, keyword: 'L' }
    await submit(store, [...grouped('a1 b1 c1'), ...grouped('a2 b2 c2 d1', { keyword: 'L' }), ...grouped('a3 d2')])
    expect(await store.hindrances(['a1', 'a2'], inOrder.limits)).toEqual([
      undefined,
      { limit: 'each', kind: 'order', behind: 'a1' },
    ])
    expect(await claimIds(store, onL)).toBe('d1')
    const [a1, b1, c1, ...others] = await claim(store, inOrder)
    expect([ids([a1, b1, c1]), others]).toEqual([['a1', 'b1', 'c1'], []])
    await change(store, a1, retryLater)
    await change(store, b1, { to: 'postponed', delayMs: LONG_MS })
    await change(store, c1, { ...retryLater, delayMs: 20 })
    expect([await claimIds(store, onL), await store.hindrances(['a2', 'b2'], inOrder.limits)]).toEqual([
      '',
      ['a1', 'b1'].map((behind) => ({ limit: 'each', kind: 'order', behind })),
    ])
    const again = await claimWhenReady(store, inOrder)
    expect(ids(again)).toEqual(['c1'])
    await fail(store, again[0])
    await store.cancel('a1')
    expect([await claimIds(store, inOrder), await claimIds(store, onL)]).toEqual(['', 'a2 c2'])
  })

  test('order is not held up by a job for later, between steps, or of another priority or keyword', async () => {
    const store = await open()
    await submit(store, grouped('a1'))
    // The retry must leave no mark on the step after it.
    await change(store, (await claim(store, inOrder))[0], { ...retryLater, delayMs: 1 })
    await change(store, (await claimWhenReady(store, inOrder))[0], { to: 'next', step: step('K'), delayMs: LONG_MS })
    await submit(store, [
      ...grouped('b1', { delayMs: LONG_MS }),
      ...grouped('c1', { priority: 10 }),
      ...grouped('d1', { keyword: 'M' }),
      ...grouped('a2 b2 c2 d2'),
    ])
    expect(await claimIds(store, inOrder)).toBe('a2 b2 c2 d2')
    expect(await claimIds(store, { ...inOrder, priority: 10 })).toBe('')
  })

  test('only one place for each group keeps order', async () => {
    const store = await open()
    await submit(store, [...grouped('a1 a2'), ...grouped('b1 b2', { keyword: 'L' })])
    for (const [keyword, limits, second] of [
      ['K', [each(2)], 'a2'],
      ['L', [limit(1, { keywords: ['L'] })], 'b2'],
    ]) {
      await change(store, (await claim(store, { keyword, limits, limit: 1 }))[0], retryLater)
      expect(await claimIds(store, { keyword, limits })).toBe(second)
    }
  })

  test('a claim by id is held to the limits that name its keyword', async () => {
    const store = await open()
    const limits = [each(1), limit(2)]
    const byId = async (names) => ids(await store.claimById(names.split(' '), ['K', 'M'], limits)).sort()
    await submit(store, [...grouped('a1 a2 b1 c1'), ...grouped('a3', { keyword: 'M' })])
    expect([await byId('a2'), await byId('a1 a2')]).toEqual([[], ['a1']])
    expect([(await byId('b1 c1')).length, await claimIds(store, { limits }), await byId('a3')]).toEqual([1, '', ['a3']])
  })

  test.runIf(isDurable)('a crash frees places, and a suspect keeps its turn and is held to its limits', async () => {
    let store = await open()
    await submit(store, grouped('a1 b1 c1 a2'))
    for (let crash = 0; crash < 2; crash++) {
      expect(await claimIds(store, inOrder)).toBe('a1 b1 c1')
      store = await store.reopen()
    }
    const limits = [each(1), limit(2)]
    expect([await claimIds(store, { limits }), await store.hindrances(['a2'], limits)]).toEqual([
      '',
      [{ limit: 'each', kind: 'order', behind: 'a1' }],
    ])
    const suspects = await store.claimSuspects(['K'], limits)
    expect([ids(suspects).sort(), await store.claimSuspects(['K'], limits)]).toEqual([['a1', 'b1'], []])
    for (const suspect of suspects) await finish(store, suspect)
    expect([ids(await store.claimSuspects(['K'], limits)), await claimIds(store, { limits })]).toEqual([['c1'], 'a2'])
  })

  test.runIf(isCluster)('executives that claim at once share the places of a limit', async () => {
    const first = await open()
    const stores = [first, await first.openAnother()]
    const limits = [each(1), limit(3)]
    const names = Array.from({ length: 40 }, (_, i) => `${'abcd'[i % 4]}${i}`)
    await submit(first, grouped(names.join(' ')))
    const order = []
    for (let round = 0; round < 100 && order.length < names.length; round++) {
      const taken = await Promise.all(stores.map((store) => claim(store, { limits, limit: 2 })))
      const groups = taken.flat().map(({ group }) => group)
      expect([groups.length <= 3, new Set(groups).size]).toEqual([true, groups.length])
      order.push(...ids(taken.flat()))
      await Promise.all(taken.flatMap((jobs, i) => jobs.map((job) => finish(stores[i], job))))
    }
    const byGroup = (list) => list.toSorted((a, b) => a[0].localeCompare(b[0]))
    expect(byGroup(order)).toEqual(byGroup(names))
  })
}
