import { expect, test } from 'vitest'
import { seatedCopy } from '../../test/seated-copy.js'
import { blame } from './blame.js'
import type { Fault } from './fault.js'

/** Loses a copy in which the first `started` calls had begun, and gives what becomes of each call. */
async function lose(copy: ReturnType<typeof seatedCopy>, started: number, fault: Partial<Fault>): Promise<unknown[]> {
  const { rig, link, seating, transactions } = copy
  for (let i = 0; i < started; i++) link.claim()
  blame(seating.clear(), { code: 'CRASHED', how: 'it exited', ...fault }, rig)
  const outcomes = await rig.outcomesOf(...transactions)
  return transactions.map(({ hasEnded, attempt, task }, i) =>
    hasEnded ? outcomes[i] : `attempt ${attempt}${task.alone ? ', alone' : ''}`,
  )
}

test('the named run fails, others that had started begin again, and the rest lose nothing', async () => {
  expect(await lose(seatedCopy([{}, {}, {}]), 2, { culprit: 2 })).toEqual(['attempt 2', 'CRASHED', 'attempt 1'])
})

test('with no name, the only run that had started is guilty', async () => {
  expect(await lose(seatedCopy([{}, {}]), 1, { code: 'OUT_OF_CORE' })).toEqual(['OUT_OF_CORE', 'attempt 1'])
})

test('with no name and several suspects, nobody fails, and each runs again alone', async () => {
  expect(await lose(seatedCopy([{}, {}]), 2, {})).toEqual(['attempt 2, alone', 'attempt 2, alone'])
})

test('a culprit that is certain and has ended casts no suspicion on the others', async () => {
  expect(await lose(seatedCopy([{}]), 1, { culprit: 9, certain: true })).toEqual(['attempt 2'])
})

test('a run is blamed for code outside any transaction only if it already had the copy to itself', async () => {
  expect(await lose(seatedCopy([{}]), 1, { culprit: 0 })).toEqual(['attempt 2, alone'])
  const again = seatedCopy([{}])
  again.rig.scheduler.isolate(again.transactions[0].task)
  expect(await lose(again, 1, { culprit: 0 })).toEqual(['CRASHED'])
})

test('a call with `rerun: false` is interrupted if it had started, and only then', async () => {
  const copy = seatedCopy([{}, {}, {}], { keywords: { WORK: { rerun: false } } })
  expect(await lose(copy, 2, { culprit: 1 })).toEqual(['CRASHED', 'INTERRUPTED', 'attempt 1'])
})

test('a call whose input went with the copy is interrupted even if it had not started', async () => {
  const copy = seatedCopy([{}, { transfer: [new ArrayBuffer(8)] }])
  expect(await lose(copy, 1, { culprit: 1 })).toEqual(['CRASHED', 'INTERRUPTED'])
})
