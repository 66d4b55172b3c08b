import { expect, test, vi } from 'vitest'
import { ManualTime, settle } from '../../test/manual-time.js'
import { Clock } from './clock.js'
import { Loop } from './loop.js'

function createLoop() {
  const time = new ManualTime()
  const clock = new Clock(time, () => 'idle')
  const closing = { closesAt: undefined, isStopping: false }
  const pass = vi.fn(() => clock.now)
  return { time, closing, pass, loop: new Loop(clock, closing, pass) }
}

test('events that come together share one pass, which has the present time', async () => {
  const { time, pass, loop } = createLoop()
  loop.advanceSoon()
  loop.advanceSoon()
  time.block(5)
  expect(pass).not.toHaveBeenCalled()
  await settle()
  expect(pass.mock.results).toMatchObject([{ value: time.now() }])
})

test('no pass is made once the executive is stopping, not even a pass that was due', async () => {
  const { closing, pass, loop } = createLoop()
  loop.advanceSoon()
  closing.isStopping = true
  loop.advance()
  await settle()
  expect(pass).not.toHaveBeenCalled()
})
