import { expect, test } from 'vitest'
import { createUnitsRig, idOf, unitOf } from '../../test/units-rig.js'
import type { Transaction } from '../transaction/transaction.js'
import { chainOf } from './chain.js'

async function lose(rig: ReturnType<typeof createUnitsRig>, call: Transaction, times: number): Promise<void> {
  for (let i = 0; i < times; i++) {
    rig.run(call)
    await rig.commits.answer('conflict')
  }
}

test('a unit reserves its records from its second loss, reads only durable values from its third, and takes the table from its fifth', async () => {
  const rig = createUnitsRig()
  const call = rig.call()
  const ladder = []
  for (let i = 0; i < 5; i++) {
    await lose(rig, call, 1)
    const footprint = rig.contests.reservationOf(call)?.footprint
    const holds = footprint && ([...(footprint.prefixes ?? [])].includes(idOf('')) ? 'table' : 'records')
    ladder.push([holds, rig.reserving.mayReadAhead(call)])
  }
  expect(ladder).toEqual([
    [undefined, true],
    ['records', true],
    ['records', false],
    ['records', false],
    ['table', false],
  ])
})

test('a unit that takes turns may lose sixteen of them before its losses count towards a reservation', async () => {
  const rig = createUnitsRig()
  const call = rig.call()
  const contention = rig.contests.contentionOf(call)
  while (!contention.takesTurns) contention.observe(call, unitOf({ a: '1' }, { a: '2' }), true, true, true)
  const reserved = []
  for (let loss = 1; loss <= 18; loss++) {
    rig.run(call)
    chainOf(call).isQuick = true
    await rig.commits.answer('conflict')
    if (rig.conflicts.holds > 0) reserved.push(loss)
  }
  expect([reserved, contention.takesTurns, rig.contests.find(call)?.conflicts]).toEqual([[18], true, 2])
  expect(rig.contests.reservationOf(call)).toBeDefined()
})

test('a unit fails with CONFLICT at its fiftieth loss, and then holds nothing', async () => {
  const rig = createUnitsRig()
  const call = rig.call()
  await lose(rig, call, 49)
  expect(await rig.outcomesOf(call)).toEqual(['pending'])
  await lose(rig, call, 1)
  expect([await rig.outcomesOf(call), rig.reserving.isIdle]).toEqual([['CONFLICT'], true])
})

test('a unit with `rerun: false` fails at its first loss', async () => {
  const rig = createUnitsRig({ keywords: { ONCE: { rerun: false } } })
  const call = rig.call({}, 'ONCE')
  await lose(rig, call, 1)
  expect([await rig.outcomesOf(call), call.attempt]).toEqual([['CONFLICT'], 1])
})

test("a writer waits behind a loser's reservation, and commits after the loser", async () => {
  const rig = createUnitsRig()
  const loser = rig.call()
  await lose(rig, loser, 2)
  const writer = rig.call()
  rig.run(writer, {}, { a: '9' })
  expect([writer.phase, rig.commits.questions]).toEqual(['awaiting commit', []])
  rig.run(loser)
  expect([loser.phase, writer.phase]).toEqual(['committing', 'committing'])
  expect(rig.pipeline.get(idOf('a')).value).toBe('9')
})

test('a reservation passes on when its holder is cancelled', async () => {
  const rig = createUnitsRig()
  const loser = rig.call()
  await lose(rig, loser, 2)
  const writer = rig.call()
  rig.run(writer, {}, { a: '9' })
  rig.terminator.abort(loser, loser.cancelled())
  expect(writer.phase).toBe('committing')
})

test('a run that has read ahead starts again before it may show anything', () => {
  const rig = createUnitsRig()
  const call = rig.call()
  rig.startAll()
  expect(rig.conflicts.mayShow(call, false)).toBe(true)
  expect(rig.conflicts.mayShow(call, true)).toBe(false)
  expect([call.phase, call.attempt, rig.reserving.mayReadAhead(call)]).toEqual(['queued', 2, false])
})
