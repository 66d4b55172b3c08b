import { expect, test } from 'vitest'
import { isLong } from '../../../../test/support/long.js'
import { MAX_PAGE_BYTES } from '../../src/index.js'
import {
  change,
  claim,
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

const list = async (store, filter) => ids(await store.list(filter, 100, undefined)).join(' ')
const row = async (store, keyword = 'K') => (await store.backlog([])).find((row) => row.keyword === keyword)

export function jobIndex(open, { isDurable }) {
  test('an empty store has nothing to show, and a listed job is as it is found', async () => {
    const store = await open()
    const slice = await store.changeSlice({ verb: 'cancel', filter: { keyword: 'K' }, limit: 9 })
    expect([await store.backlog([]), await list(store, {}), slice]).toEqual([[], '', { changed: [] }])
    await submit(store, [keyed('j', 'f', { user: 'ann', group: 'g', terms: '{}', state: '2' })])
    await fail(store, (await claim(store))[0])
    expect(await store.list({}, 9, undefined)).toEqual([await find(store, 'j')])
    expect([await store.list({}, 9, 'j'), await store.list({}, 9, 'nobody')]).toEqual([[], undefined])
  })

  test('kept results of calls, void rows and jobs past their retention are not jobs', async () => {
    const store = await open({ failedMs: 20 })
    await commit(store, { begins: keyed('call', 'f', { result: '1', steps: 1 }) })
    await commit(store, { begins: job('request', { fingerprint: '', result: '1', steps: 1 }) })
    await commit(store, { begins: job('void', { fingerprint: '', result: '', isVoid: true }) })
    await submit(store, [keyed('done'), job('expired')])
    const [done, expired] = await claim(store)
    await finish(store, done)
    await fail(store, expired)
    await eventually(() => find(store, 'expired')).toBeUndefined()
    const lists = [{}, { status: 'done' }, { status: 'cancelled' }, { status: 'failed' }]
    expect(await Promise.all(lists.map((filter) => list(store, filter)))).toEqual(['done', 'done', '', ''])
    expect(await store.backlog([])).toEqual([])
    expect((await store.changeSlice({ verb: 'retry', filter: { status: 'failed' }, limit: 9 })).changed).toEqual([])
  })

  test('a delayed job that is due counts as waiting, though no survey has moved it', async () => {
    const store = await open()
    await submit(store, [job('due', { delayMs: 10 }), job('later', { delayMs: LONG_MS })])
    await eventually(() => row(store)).toMatchObject({ waiting: 1, delayed: 1 })
    expect([await list(store, { status: 'waiting' }), await list(store, { status: 'delayed' })]).toEqual([
      'due',
      'later',
    ])
    await eventually(async () => (await row(store)).oldestMs).toBeGreaterThan(0)
    const { changed } = await store.changeSlice({ verb: 'cancel', filter: { status: 'delayed' }, limit: 9 })
    expect(ids(changed)).toEqual(['later'])
  })

  test('the age of a backlog counts from when a job last fell due', async () => {
    const store = await open()
    await submit(store, [...jobs('retried stepped revived'), job('later', { keyword: 'L', delayMs: LONG_MS })])
    await eventually(async () => (await row(store)).oldestMs).toBeGreaterThan(60)
    const [retried, stepped, revived] = await claim(store)
    await fail(store, revived)
    expect([(await row(store)).oldestMs, (await row(store, 'L')).oldestMs]).toEqual([0, 0])
    const before = Date.now()
    await change(store, retried, { to: 'retry', outcome: '"oops"', delayMs: 0 })
    await change(store, stepped, { to: 'next', step: step('K'), delayMs: 0 })
    await store.retry('revived')
    const { waiting, oldestMs } = await row(store)
    expect(waiting).toBe(3)
    expect(oldestMs).toBeLessThanOrEqual(Date.now() - before + 2)
  })

  test('slices stop at the last job that there was at the first, and a running job that they cancel cannot commit', async () => {
    const store = await open()
    await submit(store, jobs('a b c d e'))
    const [{ lease }] = await claim(store, { limit: 1 })
    const changed = []
    let from: unknown
    do {
      const slice = await store.changeSlice({ verb: 'cancel', filter: { keyword: 'k' }, limit: 2, from })
      changed.push(...ids(slice.changed))
      from = slice.next
      await submit(store, jobs(`new${changed.length}${from ? '' : '.'}`))
    } while (from && changed.length < 9)
    expect([changed.join(' '), await statuses(store, 'e new2')]).toEqual(['a b c d e', ['cancelled', 'waiting']])
    expect(await store.commit([{ change: { id: 'a', lease, to: 'done', outcome: '' } }])).toEqual(['superseded'])
  })

  test.runIf(isDurable)('the counts outlive crashes, and a suspect counts as waiting', async () => {
    let store = await open()
    await submit(store, [...jobs('failed suspect'), job('later', { delayMs: LONG_MS })])
    await fail(store, (await claim(store))[0])
    store = await store.reopen()
    await claim(store)
    store = await store.reopen()
    expect([await statuses(store, 'suspect'), await list(store, { status: 'waiting' })]).toEqual([
      ['suspect'],
      'suspect',
    ])
    expect(await row(store)).toMatchObject({ waiting: 1, delayed: 1, running: 0, failed: 1 })
  })

  test.runIf(isLong)('the job that takes a page past its size is its last', async () => {
    const store = await open()
    const input = JSON.stringify('x'.repeat(MAX_PAGE_BYTES / 7.5))
    for (let i = 1; i <= 9; i++) await submit(store, [job(`${i}`, { input })])
    expect(await list(store, {})).toBe('1 2 3 4 5 6 7 8')
  })
}
