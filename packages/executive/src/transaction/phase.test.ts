import { expect, test } from 'vitest'
import { createRig } from '../../test/rig.js'
import { isPastStopping, mayMove, PHASES, type Phase } from './phase.js'

const movesFrom = (from: Phase): Phase[] => PHASES.filter((to) => mayMove(from, to))

function reachableFrom(first: Phase): Set<Phase> {
  const reached = new Set([first])
  for (const phase of reached) for (const next of movesFrom(phase)) reached.add(next)
  return reached
}

test('every phase can be reached from the first, and can reach the last', () => {
  expect(reachableFrom('queued')).toEqual(new Set(PHASES))
  expect(PHASES.filter((phase) => !reachableFrom(phase).has('ended'))).toEqual([])
})

test('nothing follows the end', () => {
  expect(movesFrom('ended')).toEqual([])
})

test('a unit that has committed never runs again', () => {
  expect(reachableFrom('committed')).toEqual(new Set(['committed', 'awaiting job', 'ended']))
})

test("only the store's answer ends a commit, and nothing stops a unit from then until its caller is told", () => {
  expect(movesFrom('committing')).toEqual(['committed', 'refused'])
  expect(PHASES.filter(isPastStopping)).toEqual(['committing', 'committed'])
})

test('a move that is not allowed is logged and made, and does not throw', () => {
  const rig = createRig()
  const call = rig.call()
  call.moveTo('committing')
  expect(call.phase).toBe('committing')
  expect(rig.logs.splice(0)).toEqual(["WORK went from the phase 'queued' to 'committing', which is a bug in tpos."])
})
