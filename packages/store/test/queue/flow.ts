import { expect, test } from 'vitest'
import {
  change,
  claim,
  claimIds,
  claimWhenReady,
  fail,
  find,
  finish,
  ids,
  job,
  jobs,
  LONG_MS,
  offer,
  statuses,
  submit,
} from '../driving.js'

export function flow(open) {
  test('`at` says when a job is due, whatever its delay estimates', async () => {
    const store = await open()
    const at = Date.now() + LONG_MS
    await submit(store, [
      job('later', { at, delayMs: 1 }),
      job('by a fast clock', { at, delayMs: 0 }),
      job('past', { at: Date.now() - LONG_MS, delayMs: LONG_MS }),
    ])
    const { dueInMs } = await store.survey()
    const { status, dueAt } = await find(store, 'later')
    expect([status, await claimIds(store), dueInMs > LONG_MS - 60_000]).toEqual(['delayed', 'past', true])
    expect(dueAt - at).toBeOneOf([0, 1, 2])
    const soon = Date.now() + 40
    await submit(store, [job('soon', { at: soon, delayMs: LONG_MS })])
    expect(ids(await claimWhenReady(store))).toEqual(['soon'])
    expect(Date.now()).toBeGreaterThanOrEqual(soon)
  })

  test('a postponed job runs again with its input, and keeps its tries', async () => {
    const store = await open()
    await submit(store, [job('j', { input: '7', state: '8' })])
    await change(store, (await claim(store))[0], { to: 'retry', outcome: '"oops"', delayMs: 0 })
    await change(store, (await claimWhenReady(store))[0], { to: 'postponed', delayMs: 1 })
    const [again] = await claimWhenReady(store)
    expect(again).toMatchObject({ input: '7', state: '8', tries: 1, steps: 0 })
    await change(store, again, { to: 'postponed', delayMs: LONG_MS })
    await store.survey()
    expect([await statuses(store, 'j'), await offer(store, again, { to: 'done', outcome: '' })]).toEqual([
      ['delayed'],
      'superseded',
    ])
  })

  test('a debounce cancels all but the latest job of its name, and a survey tells of each once', async () => {
    const store = await open()
    await submit(store, [job('running', { debounce: 'x' })])
    const [running] = await claim(store)
    expect(running.debounce).toBe('x')
    await submit(store, [job('delayed', { debounce: 'x', delayMs: LONG_MS }), job('other', { debounce: 'y' })])
    await submit(store, [...jobs('waiting latest', { debounce: 'x' }), job('plain')])
    expect((await store.survey()).debounced.toSorted()).toEqual(['delayed', 'running', 'waiting'])
    expect(await statuses(store, 'running delayed waiting')).toEqual(Array(3).fill('cancelled'))
    expect([(await store.survey()).debounced ?? [], await claimIds(store)]).toEqual([[], 'other latest plain'])
    expect(await offer(store, running, { to: 'settled' })).toBe('superseded')
  })

  test('a job cannot settle once a later one has its name, though no survey has come between', async () => {
    const store = await open()
    await submit(store, [job('early', { debounce: 'x' })])
    const [early] = await claim(store)
    await submit(store, [job('late', { debounce: 'x', delayMs: LONG_MS })])
    expect(await offer(store, early, { to: 'settled' })).toBe('superseded')
    expect(await statuses(store, 'early late')).toEqual(['cancelled', 'delayed'])
  })

  test('a debounce spares a job that has settled or ended', async () => {
    const store = await open()
    await submit(
      store,
      ['settled', 'retried', 'done', 'failed'].map((id) => job(id, { debounce: id })),
    )
    const [settled, retried, done, failed] = await claim(store)
    await change(store, settled, { to: 'settled' })
    await change(store, retried, { to: 'settled' })
    await change(store, retried, { to: 'retry', outcome: '"oops"', delayMs: LONG_MS })
    await finish(store, done)
    await fail(store, failed)
    await submit(
      store,
      ['settled', 'retried', 'done', 'failed'].map((id) => job(`after ${id}`, { debounce: id })),
    )
    expect((await store.survey()).debounced ?? []).toEqual([])
    expect(await statuses(store, 'settled retried done failed')).toEqual(['running', 'delayed', 'done', 'failed'])
    expect([(await find(store, 'retried')).debounce, (await claim(store)).length]).toEqual([undefined, 4])
    await finish(store, settled)
  })
}
