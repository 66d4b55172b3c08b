import { packError, TposError } from '@tpos/protocol'
import { expect, test } from 'vitest'
import { createUnitsRig } from '../../test/units-rig.js'

/** A call whose unit the store has in hand. */
function committing() {
  const rig = createUnitsRig()
  const call = rig.call()
  rig.run(call)
  return { rig, call }
}

test.each([
  ['that commits gives its result', 'committed', 'ended', 'done'],
  ['that conflicts runs again', 'conflict', 'queued', 'pending'],
  ['that meets a hold waits', 'reserved', 'awaiting commit', 'pending'],
  ["that is refused fails with the store's code", { code: 'BAD_VALUE', message: 'no sum.' }, 'ended', 'BAD_VALUE'],
  ['whose SQL throws fails with that error', { thrown: packError(new Error('a constraint')) }, 'ended', 'a constraint'],
])('a unit %s', async (_, verdict, phase, outcome) => {
  const { rig, call } = committing()
  expect(await rig.outcomesOf(call)).toEqual(['pending'])
  await rig.commits.answer(verdict)
  expect([call.phase, await rig.outcomesOf(call)]).toEqual([phase, [outcome]])
})

test.each([
  ['committed', 'done'],
  ['conflict', 'CANCELLED'],
  ['reserved', 'CANCELLED'],
])('a cancel during a commit waits for the verdict, and after %s the caller gets %s', async (verdict, outcome) => {
  const { rig, call } = committing()
  rig.terminator.abort(call, call.cancelled())
  expect(await rig.outcomesOf(call)).toEqual(['pending'])
  await rig.commits.answer(verdict)
  expect([await rig.outcomesOf(call), rig.scheduler.tasks]).toEqual([[outcome], 0])
})

test('a cancel does not hide that a commit is in doubt', async () => {
  const { rig, call } = committing()
  rig.terminator.abort(call, call.cancelled())
  await rig.commits.fail(new TposError('IN_DOUBT', 'the connection was lost.'))
  expect(await rig.outcomesOf(call)).toEqual(['IN_DOUBT'])
})

test("a unit that another node's hold turns away is offered again after growing pauses, without running again", async () => {
  const { rig, call } = committing()
  const pauses = []
  for (let i = 0; i < 8; i++) {
    await rig.commits.answer('reserved')
    const refusedAt = rig.time.now()
    for (let ms = 0; ms < 1000 && call.phase !== 'committing'; ms++) rig.time.advance(1)
    pauses.push(rig.time.now() - refusedAt)
  }
  expect([pauses, call.attempt]).toEqual([[1, 2, 4, 8, 16, 32, 50, 50], 1])
})

test('a unit that is cancelled during such a pause is not offered again', async () => {
  const { rig, call } = committing()
  await rig.commits.answer('reserved')
  rig.terminator.abort(call, call.cancelled())
  rig.time.advance(1000)
  expect([rig.commits.questions, rig.reserving.waiters()]).toEqual([[], []])
})

test("a call whose key was used meanwhile gets the other's outcome, and does not run again", async () => {
  const rig = createUnitsRig()
  const call = rig.call({ key: 'k' })
  await rig.finds.answer(undefined)
  rig.run(call)
  await rig.commits.answer('superseded')
  await rig.finds.answer({ ...call.keyed, status: 'done' })
  expect(rig.resultWaiters.repeat).toHaveBeenCalledOnce()
  expect(rig.nextDispatch()).toBeUndefined()
})

test.each([
  ['reaches the caller if its reads still hold', true, 'out of stock', 1],
  ['is a conflict if its reads were stale', false, 'pending', 2],
])("a handler's error %s", async (_, holds, outcome, attempt) => {
  const rig = createUnitsRig()
  const call = rig.call()
  rig.store.check.mockResolvedValue([holds])
  rig.use(call, { a: '0' }, {})
  rig.unitEnds.threw(call, new Error('out of stock'))
  expect([await rig.outcomesOf(call), call.attempt]).toEqual([[outcome], attempt])
})
