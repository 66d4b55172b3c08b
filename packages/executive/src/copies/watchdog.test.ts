import { expect, test } from 'vitest'
import { seatedCopy } from '../../test/seated-copy.js'
import type { Fault } from './fault.js'
import { Watchdog } from './watchdog.js'

const STRAY_TIMEOUT_MS = 1000

/** A copy in which the first `started` calls have begun, under a watchdog that has had its first look. */
function watched(copy: ReturnType<typeof seatedCopy>, started: number, holder?: number, isDebugging = false) {
  const { rig, link, seating } = copy
  const watchdog = new Watchdog({ ...rig, isDebugging }, seating, STRAY_TIMEOUT_MS)
  for (let i = 0; i < started; i++) link.claim()
  if (holder !== undefined) link.hold(holder)
  watchdog.tick(rig.clock.read())

  /** Ticks each millisecond, and gives the first fault. */
  function watchFor(ms: number): Fault | undefined {
    for (let i = 0; i < ms; i++) {
      rig.time.block(1)
      const fault = watchdog.tick(rig.clock.read())
      if (fault) return fault
    }
  }

  return { ...copy, watchFor, outcomes: () => rig.outcomesOf(...copy.transactions) }
}

test('a run that only waits is timed out on time, and its copy lives', async () => {
  const { watchFor, outcomes } = watched(seatedCopy([{ timeout: 50 }]), 1)
  watchFor(49)
  expect(await outcomes()).toEqual(['pending'])
  watchFor(1)
  expect(await outcomes()).toEqual(['TIMEOUT'])
  expect(watchFor(2 * STRAY_TIMEOUT_MS)).toBeUndefined()
})

test('a run that keeps the thread after its timeout costs the copy, and is the certain culprit', async () => {
  const { watchFor, outcomes } = watched(seatedCopy([{ timeout: 50 }]), 1, 1)
  expect(watchFor(99)).toBeUndefined()
  expect(await outcomes()).toEqual(['TIMEOUT'])
  expect(watchFor(1)).toMatchObject({ code: 'CRASHED', culprit: 1, certain: true })
})

test('a stopped run that takes the thread in short stretches is caught by their sum', () => {
  const { link, watchFor } = watched(seatedCopy([{}]), 1)
  const faults = Array.from({ length: 10 }, () => {
    link.hold(1)
    watchFor(1)
    link.hold(-7)
    return watchFor(10)?.culprit
  })
  expect(faults).toEqual([...Array(9).fill(undefined), 7])
})

test("a run whose time a runaway has taken is not timed out before the runaway's verdict", async () => {
  const { watchFor, outcomes } = watched(seatedCopy([{ timeout: 100 }, { timeout: 150 }]), 2, 2)
  expect(watchFor(500)).toMatchObject({ culprit: 2 })
  expect(await outcomes()).toEqual(['pending', 'TIMEOUT'])
})

test('code outside any transaction may block a copy up to its limit', () => {
  const { watchFor } = watched(seatedCopy([{}]), 1, 0)
  expect(watchFor(STRAY_TIMEOUT_MS - 1)).toBeUndefined()
  expect(watchFor(1)).toMatchObject({ culprit: 0, how: expect.stringContaining('outside any transaction') })
})

test('a copy at a breakpoint is not killed', () => {
  expect(watched(seatedCopy([{}]), 1, 0, true).watchFor(2 * STRAY_TIMEOUT_MS)).toBeUndefined()
})

test.each([
  ['is taken back from behind a slow handler', 2, 1, ['running', 'queued']],
  ['stays if no other copy could take it', 1, 1, ['running', 'sent']],
  ['stays in a copy that is only slow to wake', 2, 0, ['sent', 'sent']],
])('work that has not started %s', (_, maxCopies, started, expected) => {
  const { watchFor, phases } = watched(seatedCopy([{}, {}], { maxCopies }), started)
  watchFor(5)
  expect(phases()).toEqual(expected)
})
