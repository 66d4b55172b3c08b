import { expect, test } from 'vitest'
import { restoreError } from '../../src/index.js'
import {
  change,
  claim,
  claimWhenReady,
  commit,
  eventually,
  fail,
  find,
  finish,
  ids,
  job,
  jobs,
  keyed,
  LONG_MS,
  statuses,
  step,
  submit,
} from '../driving.js'

const joining = ({ id, lease }, children) => ({
  submits: children,
  change: { id, lease, to: 'next', step: step('AFTER', { state: '5' }), delayMs: 0, joins: ids(children) },
})

/** Runs the first step of a new job, which submits `children` and joins them. */
async function fanOut(store, children, id = 'parent') {
  await submit(store, [job(id, { keyword: 'BEFORE' })])
  await commit(store, joining((await claim(store, { keyword: 'BEFORE' }))[0], children))
}

/** The jobs whose join is over. */
async function resumed(store) {
  await store.survey()
  return claim(store, { keyword: 'AFTER' })
}

const outcomes = async (store, id = 'parent') =>
  (await store.joined(id, 1e6)).map(({ id, status, outcome }) => `${id} ${status} ${outcome}`.trim())

export function joins(open, { isDurable, isCluster }) {
  test('a join waits until each of its jobs has ended, and gives how they did in the order asked', async () => {
    const store = await open()
    await fanOut(store, jobs('z y x w'))
    expect(await find(store, 'parent')).toMatchObject({ status: 'delayed', dueAt: undefined, steps: 1 })
    expect((await store.survey()).dueInMs).toBeGreaterThan(0)
    const [z, y, x, w] = await claim(store)
    expect([z, y, x, w].map(({ isJoined }) => Boolean(isJoined))).toEqual(Array(4).fill(true))
    const result = JSON.stringify(`it's "é" \\ ${'x'.repeat(100)}`)
    await finish(store, w, result)
    await fail(store, x)
    await store.cancel('y')
    await change(store, z, { to: 'retry', outcome: '"again"', delayMs: 0 })
    expect(await resumed(store)).toEqual([])
    await change(store, (await claim(store))[0], { to: 'next', step: step('L'), delayMs: 0 })
    expect(await resumed(store)).toEqual([])
    await finish(store, (await claim(store, { keyword: 'L' }))[0], JSON.stringify('y'.repeat(100)))
    const [parent] = await resumed(store)
    expect([parent.state, parent.steps, Boolean(parent.hasJoined)]).toEqual(['5', 1, true])
    expect(await store.joined('parent', 1000)).toMatchObject([
      { id: 'z', status: 'done', keyword: 'L', steps: 2 },
      { id: 'y', status: 'cancelled', keyword: 'K', steps: 0 },
      { id: 'x', status: 'failed', outcome: '"oops"', steps: 0 },
      { id: 'w', status: 'done', outcome: result, steps: 1 },
    ])
    expect(await store.joined('parent', 150)).toBeUndefined()
  })

  test('a keyed job can be joined when it runs or has ended, twice in one join, and by several jobs', async () => {
    const store = await open()
    await submit(store, [keyed('ended'), keyed('running')])
    const [ended, running] = await claim(store)
    await finish(store, ended, '1')
    await fanOut(store, [keyed('ended')], 'quick')
    await fanOut(store, [keyed('running'), keyed('ended'), keyed('running')], 'twice')
    await fanOut(store, [keyed('running')], 'also')
    expect(ids(await resumed(store))).toEqual(['quick'])
    await finish(store, running, '2')
    expect(ids(await resumed(store))).toEqual(['twice', 'also'])
    expect([await outcomes(store, 'quick'), await outcomes(store, 'twice'), await outcomes(store, 'also')]).toEqual([
      ['ended done 1'],
      ['running done 2', 'ended done 1', 'running done 2'],
      ['running done 2'],
    ])
  })

  test('a call can join, and each later join takes the place of the one before', async () => {
    const store = await open()
    await commit(store, { begins: job('parent', { keyword: 'AFTER', steps: 1, joins: ['a'] }), submits: jobs('a') })
    expect(await resumed(store)).toEqual([])
    await finish(store, (await claim(store))[0], '1')
    await change(store, (await resumed(store))[0], { to: 'retry', outcome: '"oops"', delayMs: 1 })
    const [retried] = await claimWhenReady(store, { keyword: 'AFTER' })
    expect([Boolean(retried.hasJoined), await outcomes(store)]).toEqual([true, ['a done 1']])
    await commit(store, joining(retried, jobs('b')))
    expect(await resumed(store)).toEqual([])
    await finish(store, (await claim(store))[0], '2')
    const [second] = await resumed(store)
    expect(await outcomes(store)).toEqual(['b done 2'])
    await commit(store, joining(second, []))
    const [third] = await resumed(store)
    expect([Boolean(third.hasJoined), await outcomes(store)]).toEqual([true, []])
    await change(store, third, { to: 'next', step: step('AFTER'), delayMs: 0 })
    expect(Boolean((await resumed(store))[0].hasJoined)).toBe(false)
  })

  test('a failed job that is retried is waited for again, until the join is over', async () => {
    const store = await open()
    await fanOut(store, jobs('a b c'))
    const [a, b, c] = await claim(store)
    await fail(store, a)
    await fail(store, b)
    await store.survey()
    await store.retry('a')
    await store.changeSlice({ verb: 'retry', filter: { status: 'failed' }, limit: 9 })
    await finish(store, c, '3')
    for (const [i, again] of (await claim(store)).entries()) {
      expect(await resumed(store)).toEqual([])
      await (i === 0 ? finish(store, again, '1') : fail(store, again, '"twice"'))
    }
    expect(ids(await resumed(store))).toEqual(['parent'])
    await store.retry('b')
    await store.survey()
    expect([await statuses(store, 'parent'), await outcomes(store)]).toEqual([
      ['running'],
      ['a done 1', 'b failed "twice"', 'c done 3'],
    ])
  })

  test('a job that is cancelled in bulk or by a debounce has ended, and a cancelled parent stays so', async () => {
    const store = await open()
    const children = [job('bulk', { user: 'ann' }), keyed('bounced', 'f', { debounce: 'x', delayMs: LONG_MS })]
    await fanOut(store, children)
    await fanOut(store, children.slice(1), 'cancelled')
    await store.cancel('cancelled')
    await store.changeSlice({ verb: 'cancel', filter: { user: 'ann' }, limit: 9 })
    await submit(store, [job('later', { debounce: 'x' })])
    expect(ids(await claimWhenReady(store, { keyword: 'AFTER' }))).toEqual(['parent'])
    expect([await outcomes(store), await statuses(store, 'cancelled')]).toEqual([
      ['bulk cancelled', 'bounced cancelled'],
      ['cancelled'],
    ])
  })

  test('what a join has seen outlasts the retention of its jobs', async () => {
    const store = await open({ endedMs: 30, failedMs: 30 })
    await fanOut(store, jobs('a b slow'))
    const [a, b, slow] = await claim(store)
    await finish(store, a, '1')
    await fail(store, b)
    await store.survey()
    await eventually(() => statuses(store, 'a b')).toEqual([undefined, undefined])
    expect(await resumed(store)).toEqual([])
    await finish(store, slow, '3')
    expect(ids(await resumed(store))).toEqual(['parent'])
    await eventually(() => find(store, 'slow')).toBeUndefined()
    expect(await outcomes(store)).toEqual(['a done 1', 'b failed "oops"', 'slow done 3'])
  })

  test.runIf(isDurable)('a join outlives a crash, and a job that is set aside has ended', async () => {
    let store = await open()
    await fanOut(store, jobs('a b'))
    const [a, b] = await claim(store)
    await finish(store, a, '1')
    await change(store, b, { to: 'started' })
    store = await store.reopen()
    expect(ids(await resumed(store))).toEqual(['parent'])
    const [first, second] = await store.joined('parent', 1e6)
    expect([first.outcome, second.status, restoreError(second.outcome).code]).toEqual(['1', 'failed', 'INTERRUPTED'])
  })

  test.runIf(isCluster)('a join is over when its last jobs end on two executives at once', async () => {
    const first = await open()
    const stores = [first, await first.openAnother()]
    for (let round = 0; round < 10; round++) {
      await fanOut(first, jobs(`a${round} b${round}`), `parent${round}`)
      const children = []
      for (const store of stores) children.push(...(await claim(store, { limit: 1 })))
      await Promise.all(stores.map((store, i) => finish(store, children[i]).then(() => store.survey())))
      expect(ids(await resumed(first))).toEqual([`parent${round}`])
    }
  })
}
