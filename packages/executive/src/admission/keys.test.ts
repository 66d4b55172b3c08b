import { TposError } from '@tpos/protocol'
import { expect, test, vi } from 'vitest'
import { settle } from '../../test/manual-time.js'
import { createRig, type RigOptions } from '../../test/rig.js'

/** Two calls with one key, for which the store has found nothing. */
async function twoCalls(secondInput = 'input') {
  const rig = createRig()
  const first = rig.call({ key: 'k' })
  const second = rig.call({ key: 'k' }, 'WORK', secondInput)
  await rig.finds.answer(undefined)
  await rig.finds.answer(undefined)
  return { rig, first, second }
}

function oneCall(options?: RigOptions) {
  const rig = createRig(options)
  return { rig, call: rig.call({ key: 'k' }) }
}

test('a repeat waits for the call that holds its key, and shares the result without running', async () => {
  const { rig, first, second } = await twoCalls()
  rig.startAll()
  expect([first.phase, second.phase]).toEqual(['running', 'awaiting key'])
  expect(rig.keys.holderOf(second)).toBe(first)
  rig.terminator.commit(first, '"paid"')
  expect(await rig.outcomesOf(first, second)).toEqual(['paid', 'paid'])
  expect([second.hasStarted, rig.keys.repeats, rig.keys.waiters()]).toEqual([false, 1, []])
})

test('if the holder commits nothing, the repeat looks in the store again and then runs', async () => {
  const { rig, first, second } = await twoCalls()
  rig.terminator.fail(first, new Error('declined'))
  await settle()
  expect(second.phase).toBe('awaiting key')
  await rig.finds.answer(undefined)
  expect(second.phase).toBe('queued')
})

test('a key that is held with other input is refused', async () => {
  const { rig, first, second } = await twoCalls('other input')
  expect(await rig.outcomesOf(first, second)).toEqual(['pending', 'KEY_REUSED'])
})

test("a repeat that is cancelled does not free the holder's key", async () => {
  const { rig, first, second } = await twoCalls()
  rig.terminator.abort(second, second.cancelled())
  expect(rig.keys.untilFree(first.keyed.id)).toBeInstanceOf(Promise)
})

test('two users may hold the same key at once', async () => {
  const rig = createRig()
  const calls = ['ann', 'bob'].map((user) => rig.call({ key: 'k', user }))
  for (const _ of calls) await rig.finds.answer(undefined)
  expect(calls.map(({ phase }) => phase)).toEqual(['queued', 'queued'])
})

test("a call whose key is in the store gets that job's outcome, and is never dispatched", async () => {
  const { rig, call } = oneCall()
  const record = { ...call.keyed, status: 'done' }
  await rig.finds.answer(record)
  expect(rig.resultWaiters.repeat.mock.calls).toEqual([[call, record]])
  expect(rig.nextDispatch()).toBeUndefined()
})

test('a call does not run if its key cannot be looked up', async () => {
  const { rig, call } = oneCall()
  await rig.finds.fail(new TposError('STORE_FAILED', 'the disk is full.'))
  expect([await rig.outcomesOf(call), rig.keys.waiters()]).toEqual([['STORE_FAILED'], []])
})

test('a submission waits for the call that holds its key, and stores nothing if that call commits', async () => {
  const { rig, call } = oneCall()
  await rig.finds.answer(undefined)
  const submit = vi.fn()
  const verdict = rig.keys.around(call.keyed, submit)
  rig.terminator.commit(call, '"paid"')
  expect(await verdict).toBe('committed')
  expect(submit).not.toHaveBeenCalled()
})

test('a call waits while another node holds its key', async () => {
  const takeKeys = vi.fn().mockResolvedValueOnce([false]).mockResolvedValueOnce([true])
  const { rig, call } = oneCall({ cluster: { takeKeys, freeKey() {} } })
  await rig.finds.answer(undefined)
  expect(call.phase).toBe('awaiting key')
  rig.time.advance(25)
  await rig.finds.answer(undefined)
  expect(call.phase).toBe('queued')
})

test('a call that is cancelled while the cluster is asked for its key gives the key back after the answer', async () => {
  let answer: (areOurs: boolean[]) => void
  const cluster = { takeKeys: () => new Promise((resolve) => (answer = resolve)), freeKey: vi.fn() }
  const { rig, call } = oneCall({ cluster })
  await rig.finds.answer(undefined)
  rig.terminator.abort(call, call.cancelled())
  expect(cluster.freeKey).not.toHaveBeenCalled()
  answer([true])
  await settle()
  expect(cluster.freeKey.mock.calls).toEqual([[call.keyed.id]])
})
