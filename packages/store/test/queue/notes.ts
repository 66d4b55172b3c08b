import { expect, test } from 'vitest'
import { PROGRESS } from '../../src/index.js'
import { change, claim, commit, eventually, find, finish, jobs, keyed, step, submit } from '../driving.js'

const note = ({ id, lease, steps }, name, value) => ({ id, lease, step: steps, name, value })
const write = (store, ...notes) => commit(store, { notes })
const read = async (store, id, step) =>
  Object.fromEntries((await store.notes(id, step)).map(({ name, value }) => [name, value]))
const progressOf = async (store, id) => (await find(store, id)).progress

export function notes(open, { isDurable }) {
  test('progress replaces the one before, unless that came under a later lease', async () => {
    const store = await open()
    await submit(store, jobs('j other'))
    const [first] = await claim(store, { limit: 1 })
    await write(store, note(first, PROGRESS, '1'))
    await write(store, note(first, PROGRESS, '2'), note(first, PROGRESS, '3'))
    expect([await progressOf(store, 'j'), await progressOf(store, 'other')]).toEqual(['3', undefined])
    await change(store, first, { to: 'released' })
    const [second] = await claim(store, { limit: 1 })
    await write(store, note(second, PROGRESS, '4'), note(first, PROGRESS, '"stale"'))
    await write(store, note(first, PROGRESS, '"stale"'))
    expect([await progressOf(store, 'j'), await read(store, 'j', 0)]).toEqual(['4', {}])
    expect(await store.list({}, 1, undefined)).toMatchObject([{ id: 'j', progress: '4' }])
  })

  test('any other note stays as first written for its step, under whatever lease, until a later step writes one', async () => {
    const store = await open()
    const odd = `it's "É" \\ %`
    await submit(store, jobs('j other'))
    const [first, other] = await claim(store)
    await write(store, note(first, 'a', '1'), note(first, 'a', '2'), note(other, 'a', '9'), note(first, PROGRESS, '5'))
    await change(store, first, { to: 'released' })
    const [second] = await claim(store)
    expect([first.wasClaimed, second.wasClaimed].map(Boolean)).toEqual([false, true])
    await write(store, note(second, 'a', '3'), note(second, 'A', ''), note(first, odd, JSON.stringify(odd)))
    expect(await read(store, 'j', 0)).toEqual({ a: '1', A: '', [odd]: JSON.stringify(odd) })
    await change(store, second, { to: 'next', step: step('K'), delayMs: 0 })
    expect(await read(store, 'j', 1)).toEqual({})
    await write(store, note((await claim(store))[0], 'a', '4'))
    expect([await read(store, 'j', 0), await read(store, 'j', 1), await read(store, 'other', 0)]).toEqual([
      {},
      { a: '4' },
      { a: '9' },
    ])
    expect(await progressOf(store, 'j')).toBe('5')
  })

  test('notes go with their job, and those for no job are dropped', async () => {
    const store = await open({ endedMs: 20 })
    await submit(store, [keyed('old')])
    const [old] = await claim(store)
    for (const owner of [old, { ...old, id: 'unborn' }]) {
      await write(store, note(owner, 'a', '1'), note(owner, PROGRESS, '1'))
    }
    await finish(store, old)
    await eventually(() => find(store, 'old')).toBeUndefined()
    await submit(store, [keyed('old'), keyed('unborn')])
    for (const id of ['old', 'unborn']) {
      expect([await read(store, id, 0), await progressOf(store, id)]).toEqual([{}, undefined])
    }
  })

  test.runIf(isDurable)('notes outlive a crash, and the next claim says that there may be some', async () => {
    let store = await open()
    await submit(store, jobs('j'))
    await write(store, note((await claim(store))[0], 'a', '1'))
    store = await store.reopen()
    expect([Boolean((await claim(store))[0].wasClaimed), await read(store, 'j', 0)]).toEqual([true, { a: '1' }])
  })
}
