import { getEventListeners } from 'node:events'
import { TposError } from '@tpos/protocol'
import { expect, test } from 'vitest'
import { createRig } from '../../test/rig.js'
import { whyNotAgain } from './terminator.js'

test('a transaction ends once, however many reasons follow', async () => {
  const rig = createRig()
  const call = rig.call()
  rig.terminator.abort(call, new TposError('CANCELLED', 'first'))
  rig.terminator.abort(call, new TposError('TIMEOUT', 'second'))
  rig.terminator.fail(call, new Error('third'))
  expect(await rig.outcomesOf(call)).toEqual(['CANCELLED'])
  expect([rig.terminator.aborted, rig.scheduler.tasks, call.keyword.active]).toEqual([1, 0, 0])
})

test('each deadline falls at its own time, in whatever order the calls came', async () => {
  const rig = createRig()
  const calls = [300, 100, 200].map((deadline) => rig.call({ deadline }))
  rig.terminator.enforceDeadlines(rig.clock.now + 199)
  expect(await rig.outcomesOf(...calls)).toEqual(['pending', 'TIMEOUT', 'pending'])
  rig.terminator.enforceDeadlines(rig.clock.now + 200)
  expect(await rig.outcomesOf(...calls)).toEqual(['pending', 'TIMEOUT', 'TIMEOUT'])
})

test('calls share one listener on a signal, which goes with the last of them', async () => {
  const rig = createRig()
  const controller = new AbortController()
  const calls = [1, 2, 3].map(() => rig.call({ signal: controller.signal }))
  rig.startAll()
  rig.terminator.commit(calls[0], '"done"')
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1)
  controller.abort()
  expect(await rig.outcomesOf(...calls)).toEqual(['done', 'CANCELLED', 'CANCELLED'])
  expect(getEventListeners(controller.signal, 'abort')).toEqual([])
})

test('a transaction is started again four times at most', () => {
  const rig = createRig()
  const call = rig.call()
  const reasons = [1, 2, 3, 4].map(() => {
    rig.startAll()
    rig.terminator.restart(call)
    return whyNotAgain(call)
  })
  expect(reasons).toEqual([undefined, undefined, undefined, 'this was attempt 5'])
})

test("a quiet keyword's error goes to the log, and its caller gets only a code", async () => {
  const rig = createRig({ keywords: { PAY: { quiet: true } } })
  const call = rig.call({}, 'PAY')
  rig.terminator.fail(call, new Error('the card is 4111'))
  expect(await rig.outcomesOf(call)).toEqual(['ABORTED'])
  expect(rig.logs).toEqual(['a quiet keyword failed'])
})
