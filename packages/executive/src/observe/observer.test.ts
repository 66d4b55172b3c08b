import { expect, test } from 'vitest'
import { createRig } from '../../test/rig.js'
import { Observer } from './observer.js'

test('a wait counts as one for core while the processor is starved, and otherwise as one for a CPU', () => {
  const rig = createRig()
  let isStarved = false
  const observer = new Observer({ ...rig, scheduler: { insight: { isStarved: () => isStarved } } })
  const pass = (starved: boolean, ms: number): void => {
    isStarved = starved
    observer.passed(rig.clock.now)
    rig.time.block(ms)
    rig.clock.read()
  }
  // The first stretch is before the call, and so is no part of its wait.
  pass(true, 500)
  const call = rig.call()
  observer.admitted(call, undefined)
  pass(true, 30)
  pass(false, 7)
  rig.startAll()
  observer.dispatched(call)
  observer.ran(call.task, rig.clock.now + 4, 1)
  const { coreWait, cpuWait, run } = observer.meters.of(call.keyword)
  expect([coreWait.mean, cpuWait.mean, run.mean]).toEqual([30, 7, 4])
})

test('each root is counted and announced once at its end, and a member is not', () => {
  const rig = createRig()
  const observer = new Observer(rig)
  const events = []
  observer.onEnd = (event) => events.push(event)
  const [good, bad] = [rig.call({ user: 'ann' }), rig.call()]
  rig.clock.now += 20
  observer.ended(good)
  observer.ended({ root: bad, keyword: bad.keyword }, 'TOO_LARGE', 'of a member')
  observer.ended(bad, 'TOO_LARGE', 'of the root')
  const { committed, aborted } = observer.meters.of(good.keyword)
  expect([committed, aborted, observer.overflows]).toEqual([1, 1, 1])
  expect(events).toMatchObject([{ user: 'ann', durationMs: 20 }, { error: 'of the root' }])
})
