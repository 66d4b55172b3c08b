import { expect, test, vi } from 'vitest'
import { settle } from '../../test/manual-time.js'
import { createRig } from '../../test/rig.js'

test.each([
  ['UNKNOWN_KEYWORD', 'NOPE', {}],
  ['FORBIDDEN', 'ADMIN', { user: 'ann' }],
  ['CANCELLED', 'WORK', { signal: AbortSignal.abort() }],
  ['TIMEOUT', 'WORK', { deadline: new Date(0) }],
  ['TOO_LARGE', 'SMALL', {}],
  ['BAD_CONFIG', 'WORK', { priority: 101 }],
])('a call that is refused with %s holds nothing', async (code, keyword, options) => {
  const rig = createRig({ keywords: { ADMIN: { roles: ['admin'] }, SMALL: { maxInput: 4 } } })
  await expect(rig.admission.call(keyword, 'some input', options)).rejects.toMatchObject({ code })
  expect([rig.scheduler.tasks, rig.admitted]).toEqual([0, []])
})

test('a full executive refuses calls, and `ready` resolves only once there is room', async () => {
  const rig = createRig({ maxTasks: 1 })
  const call = rig.call()
  await expect(rig.admission.call('WORK', 1)).rejects.toMatchObject({ code: 'OVERLOADED' })
  const onReady = vi.fn()
  rig.admission.ready().then(onReady)
  rig.admission.review()
  await settle()
  expect(onReady).not.toHaveBeenCalled()
  rig.terminator.commit(call, '')
  rig.admission.review()
  await settle()
  expect(onReady).toHaveBeenCalledOnce()
})

test('closing sends away the callers who wait for room', async () => {
  const rig = createRig({ maxTasks: 1 })
  rig.call()
  const ready = rig.admission.ready()
  rig.closing.closesAt = Infinity
  rig.admission.review()
  await expect(ready).rejects.toMatchObject({ code: 'CLOSED' })
})

test("a paused keyword's calls take at most half of the room", async () => {
  const rig = createRig({ maxTasks: 4, keywords: { OTHER: {} } })
  rig.scheduler.hold(rig.routes.known('WORK').scheduled, rig.clock.now)
  rig.call()
  rig.call()
  await expect(rig.admission.call('WORK', 1)).rejects.toThrow('WORK is paused')
  expect(rig.call({}, 'OTHER').phase).toBe('queued')
})
