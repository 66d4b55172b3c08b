import { expect, test } from 'vitest'
import { createUnitsRig } from '../../test/units-rig.js'
import { whyWaits } from './why.js'

test('a call that runs has no reason to wait, and the call behind it lacks a seat', () => {
  const rig = createUnitsRig({ concurrency: 1, maxCopies: 1 })
  const [first, second] = [rig.call(), rig.call()]
  rig.startAll()
  expect(whyWaits(rig, first)).toBeUndefined()
  expect(whyWaits(rig, second)).toMatchObject({ reason: 'seat', text: expect.stringContaining('`maxCopies`') })
})

test('a call of a paused keyword says so', () => {
  const rig = createUnitsRig()
  const call = rig.call()
  rig.scheduler.hold(call.keyword.scheduled, rig.clock.now)
  expect(whyWaits(rig, call).reason).toBe('paused')
})

test('a repeat names the call that holds its key', async () => {
  const rig = createUnitsRig()
  const [first, second] = [rig.call({ key: 'k' }), rig.call({ key: 'k' })]
  expect(whyWaits(rig, second).reason).toBe('store')
  await rig.finds.answer(undefined)
  await rig.finds.answer(undefined)
  expect(whyWaits(rig, second)).toMatchObject({ reason: 'key', behind: first.task.id })
})

test('a unit behind a reservation names the record and its holder', async () => {
  const rig = createUnitsRig()
  const holder = rig.call()
  for (const _ of [1, 2]) {
    rig.run(holder)
    await rig.commits.answer('conflict')
  }
  const writer = rig.call()
  rig.run(writer)
  expect(whyWaits(rig, writer)).toMatchObject({
    reason: 'reservation',
    behind: holder.task.id,
    record: { table: 'stock', key: 'a', isPrefix: false },
  })
})
