import { expect, test } from 'vitest'
import { ManualTime } from '../../test/manual-time.js'
import { Clock, type Pace } from './clock.js'

/** A clock whose ticks each ask for `pace`. */
function clockAt(pace: Pace) {
  const time = new ManualTime()
  const events: string[] = []
  const clock = new Clock(time, () => {
    events.push('tick')
    return pace
  })

  function ticksIn(ms: number): number {
    time.advance(ms)
    return events.splice(0).length
  }

  return { time, clock, events, ticksIn }
}

test.each<[Pace, number, boolean]>([
  ['crowded', 250, true],
  ['working', 100, true],
  ['watching', 100, false],
  ['idle', 4, false],
])('a clock that is %s ticks %i times a second, and keeps the process alive: %s', (pace, ticks, keepsAlive) => {
  const { time, clock, ticksIn } = clockAt(pace)
  clock.hurry('working')
  ticksIn(10)
  expect([ticksIn(1000), time.keepsAlive]).toEqual([ticks, keepsAlive])
})

test('only a tick slows the clock down', () => {
  const { clock, ticksIn } = clockAt('idle')
  clock.hurry('crowded')
  clock.hurry('working')
  expect([ticksIn(4), ticksIn(249)]).toEqual([1, 0])
})

test('a stream of calls does not put off the tick', () => {
  const { clock, ticksIn } = clockAt('working')
  let ticks = 0
  for (let ms = 0; ms < 100; ms++) {
    clock.hurry('working')
    ticks += ticksIn(1)
  }
  expect(ticks).toBe(10)
})

test('after the host has been blocked, results that are ready go before the tick that could time them out', () => {
  const { time, clock, events, ticksIn } = clockAt('working')
  clock.hurry('working')
  ticksIn(10)
  time.block(500)
  time.soon(() => events.push('result'))
  time.advance(0)
  expect(events).toEqual(['result', 'tick'])
})

test('a stopped clock cannot be started again', () => {
  const { time, clock, ticksIn } = clockAt('working')
  clock.hurry('working')
  clock.stop()
  clock.hurry('crowded')
  expect([ticksIn(1000), time.keepsAlive]).toEqual([0, false])
})
