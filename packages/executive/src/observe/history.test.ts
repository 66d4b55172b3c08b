import { expect, test } from 'vitest'
import { PerRoute } from '../transaction/route.js'
import { History } from './history.js'
import { Meter, Stopwatch } from './meter.js'

function rig(count = 2) {
  const time = { ms: 0, shift: 1e12, now: () => time.ms, date: () => time.ms + time.shift }
  const routes = Array.from({ length: count }, (_, id) => ({ id, fullName: `K${id}` }))
  const observer = { meters: new PerRoute(() => new Meter(new Stopwatch())), refused: 0 }
  const terminator = { abortedBy: {} }
  const history = new History({ time, observer, terminator, scheduler: { core: { used: 7 } }, residentBytes: () => 9 })
  history.listed(routes)
  const end = (id, ms, code = undefined) => {
    if (code) terminator.abortedBy[code] = (terminator.abortedBy[code] ?? 0) + 1
    observer.meters.of(routes[id]).run.add(ms / 2)
    observer.meters.of(routes[id]).ended(!code, ms)
  }
  const steps = (n = 1) => {
    for (let i = 0; i < n; i++) {
      time.ms += 5000
      history.tick()
    }
  }
  return { history, time, observer, end, steps }
}

const near = (ms) => expect.toSatisfy((value) => Math.abs(value / ms - 1) < 0.02)

test('a step has the counts and percentiles of its own five seconds, for all keywords and for each', () => {
  const { history, observer, end, steps } = rig()
  for (let ms = 1; ms <= 1000; ms++) end(ms <= 500 ? 0 : 1, ms)
  observer.refused = 3
  steps()
  end(1, 7, 'TIMEOUT')
  steps()
  const latency = { p50Ms: near(500), p95Ms: near(950), p99Ms: near(990) }
  expect(history.points(undefined, 0)).toMatchObject([
    { durationMs: 5000, refused: 3, residentBytes: 9, coreBytes: 7, activity: { committed: 1000, latency } },
    { refused: 0, activity: { committed: 0, aborted: 1, run: { p99Ms: near(3.5) }, commit: undefined } },
  ])
  expect(history.points('K0', 0).map(({ activity }) => activity)).toMatchObject([
    { committed: 500, latency: { p50Ms: near(250) } },
    { committed: 0, aborted: 0, latency: undefined },
  ])
})

test('recent figures forget what is over a minute old, and the history what is over an hour old', () => {
  const { history, end, steps } = rig()
  end(0, 900, 'TIMEOUT')
  steps(12)
  end(1, 2)
  expect(history.recent()).toMatchObject({ latency: { p99Ms: near(900) }, errors: { TIMEOUT: { minute: 1, hour: 1 } } })
  steps()
  const recent = history.recent()
  expect(recent).toMatchObject({ durationMs: 60_000, committed: 1, aborted: 0, latency: { p99Ms: near(2) } })
  expect([Object.keys(recent.keywords), recent.errors]).toEqual([['K1'], { TIMEOUT: { minute: 0, hour: 1 } }])
  steps(800)
  expect([history.points(undefined, 0).length, history.recent().errors]).toEqual([720, {}])
})

test('of thousands of keywords a step keeps 128: the followed, the failing and the busiest', () => {
  const { history, end, steps } = rig(3000)
  history.points('K2999', 0)
  for (let id = 0; id < 3000; id++) end(id, 1, id === 2998 ? 'THROWN' : undefined)
  end(2997, 1)
  steps()
  const kept = (keyword) => history.points(keyword, 0)[0].activity
  expect([undefined, 'K2999', 'K2998', 'K2997', 'K2996'].map(kept)).toMatchObject([
    { committed: 3000, aborted: 1 },
    { committed: 1 },
    { aborted: 1 },
    { committed: 2 },
    undefined,
  ])
  expect(Object.keys(history.recent().keywords)).toHaveLength(128)
  steps(12)
  expect(history.recent().keywords).toEqual({})
})

test('a reader that asks for what follows its latest point misses nothing when the date is set back', () => {
  const { history, time, steps } = rig()
  steps()
  const [{ at }] = history.points(undefined, 0)
  time.shift -= 60_000
  steps(2)
  expect(history.points(undefined, at)).toHaveLength(2)
})
