import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import {
  change,
  claim,
  claimed,
  claimIds,
  claimWhenReady,
  finish,
  grouped,
  ids,
  jobs,
  LONG_MS,
  submit,
} from '../driving.js'

const WINDOW_MS = 60
/** Stores count in whole milliseconds. */
const ROUNDING_MS = 2

const rate = (count, windowMs, fields) => ({
  name: 'api',
  keywords: ['K', 'L'],
  rate: { count, windowMs },
  perGroup: false,
  ...fields,
})
const tell = (store, jobs, hasStarted) => store.noteStarts(jobs.map(({ id, lease }) => ({ id, lease, hasStarted })))

export function rates(open, { isDurable, isCluster }) {
  test('a slot stays taken after its job has ended, and the claim says for how long', async () => {
    const store = await open()
    const limits = [rate(2, LONG_MS)]
    await submit(store, [...jobs('a b c'), ...jobs('other', { keyword: 'L' })])
    const taken = await claim(store, { limits })
    expect(ids(taken)).toEqual(['a', 'b'])
    await tell(store, taken, true)
    for (const job of taken) await finish(store, job)
    const { jobs: more, againInMs } = await claimed(store, { limits })
    expect([more, await claim(store, { limits, keyword: 'L' }), await store.claimById(['c'], ['K'], limits)]).toEqual([
      [],
      [],
      [],
    ])
    expect(againInMs).toBeGreaterThan(0)
    expect(againInMs).toBeLessThanOrEqual(LONG_MS + ROUNDING_MS)
    expect(await store.hindrances(['c'], limits)).toEqual([{ limit: 'api', kind: 'rate' }])
    expect(await claimIds(store, { limits: [rate(2, LONG_MS, { name: 'another' })] })).toBe('c')
  })

  test('the window begins with the news of a start, or else when the job stops running', async () => {
    const store = await open()
    const limits = [rate(1, WINDOW_MS)]
    await submit(store, jobs('a b c'))
    let taken = await claim(store, { limits })
    for (const [beginWindow, next] of [
      [() => tell(store, taken, true), 'b'],
      [() => finish(store, taken[0]), 'c'],
    ]) {
      // A window that began with the claim would now be over.
      await sleep(WINDOW_MS + ROUNDING_MS)
      expect(await claimIds(store, { limits })).toBe('')
      const before = Date.now()
      await beginWindow()
      taken = await claimWhenReady(store, { limits })
      expect(ids(taken)).toEqual([next])
      expect(Date.now() - before).toBeGreaterThanOrEqual(WINDOW_MS - ROUNDING_MS)
    }
  })

  test('a job that did not start frees its slots at once, and repeating that frees no others', async () => {
    const store = await open()
    const limits = [rate(2, LONG_MS), rate(2, LONG_MS, { name: 'second' })]
    await submit(store, jobs('a b c d'))
    const [a] = await claim(store, { limits })
    await tell(store, [a, a, { id: 'nobody', lease: 1 }], false)
    await change(store, a, { to: 'released' })
    expect(await claimIds(store, { limits })).toBe('a')
    await tell(store, [a], false)
    expect(await claimIds(store, { limits })).toBe('')
  })

  test('each group has its own slots, and a job that another limit holds back takes none', async () => {
    const store = await open()
    const limits = [rate(2, LONG_MS, { perGroup: true }), { name: 'one', keywords: ['K'], running: 1, perGroup: true }]
    await submit(store, [...grouped('a1 a2 a3'), ...jobs('n1 n2 n3')])
    for (const expected of ['a1 n1', 'a2 n2', '']) {
      const taken = await claim(store, { limits })
      expect([ids(taken).join(' '), await claimIds(store, { limits })]).toEqual([expected, ''])
      await tell(store, taken, true)
      for (const job of taken) await finish(store, job)
    }
    await submit(store, grouped('b1'))
    expect(ids(await store.claimById(['a3', 'b1'], ['K'], limits))).toEqual(['b1'])
  })

  test.runIf(isDurable)('a rate holds through a crash, after which a slot without news comes free', async () => {
    let store = await open()
    const [slow, fast] = [[rate(2, LONG_MS)], [rate(1, WINDOW_MS, { name: 'fast', keywords: ['M'] })]]
    await submit(store, [...jobs('told untold c'), ...jobs('m1 m2', { keyword: 'M' })])
    const [told] = await claim(store, { limits: slow })
    await tell(store, [told], true)
    await claim(store, { limits: fast, keyword: 'M' })
    store = await store.reopen()
    expect(await claimIds(store, { limits: slow })).toBe('')
    expect(ids(await claimWhenReady(store, { limits: fast, keyword: 'M' }))).toEqual(['m1'])
  })

  test.runIf(isCluster)('executives that claim at once share the slots of a rate', async () => {
    const first = await open()
    const stores = [first, await first.openAnother()]
    const limits = [rate(7, LONG_MS)]
    await submit(first, jobs([...'abcdefghijklmnopqrst'].join(' ')))
    let count = 0
    for (let round = 0; round < 8; round++) {
      count += (await Promise.all(stores.map((store) => claim(store, { limits, limit: 2 })))).flat().length
    }
    expect(count).toBe(7)
  })
}
