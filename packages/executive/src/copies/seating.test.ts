import { expect, test } from 'vitest'
import { seatedCopy } from '../../test/seated-copy.js'

test.each([0, 1, 2, 3])('a recall after %i of 3 claims takes back exactly the unclaimed calls', (claims) => {
  const { link, seating, transactions } = seatedCopy([{}, {}, {}])
  for (let i = 0; i < claims; i++) link.claim()
  seating.recall()
  seating.noticeStarts()
  expect(link.claim()).toBe(false)
  expect(transactions.map(({ phase, task }) => [phase, task.state])).toEqual(
    transactions.map((_, i) => (i < claims ? ['running', 'dispatched'] : ['queued', 'waiting'])),
  )
})

test('a call whose input was transferred is never recalled, nor is a call ahead of it', () => {
  const { seating, phases } = seatedCopy([{}, { transfer: [new ArrayBuffer(8)] }, {}])
  seating.recall()
  expect(phases()).toEqual(['sent', 'sent', 'queued'])
})

test('a call that is cancelled before its claim never starts', async () => {
  const { rig, link, transactions } = seatedCopy([{}])
  const [call] = transactions
  rig.terminator.abort(call, call.cancelled())
  expect([link.claim(), link.orders, call.hasStarted]).toEqual([false, [], false])
  expect(await rig.outcomesOf(call)).toEqual(['CANCELLED'])
})

test('a call whose claim beats its recall counts as started, and is told to stop', () => {
  const { rig, link, transactions } = seatedCopy([{}])
  const [call] = transactions
  const recall = link.recall.bind(link)
  link.recall = (keep) => {
    link.claim()
    return recall(keep)
  }
  rig.terminator.abort(call, call.cancelled())
  expect(call.hasStarted).toBe(true)
  expect(link.orders).toMatchObject([{ type: 'stop', run: 1, code: 'CANCELLED' }])
})

test('the result of a run that was told to stop is dropped', () => {
  const { rig, link, seating, unitEnds, transactions } = seatedCopy([{}, {}])
  link.claim()
  link.claim()
  rig.terminator.abort(transactions[0], transactions[0].cancelled())
  seating.done(1, 0, '"late"', undefined)
  seating.done(2, 0, '"in time"', undefined)
  expect(unitEnds.returned.mock.calls.map(([, , result]) => result)).toEqual(['"in time"'])
})

test('a timeout runs from the start of the handler, not from the dispatch', () => {
  const { rig, link, seating } = seatedCopy([{ timeout: 100 }])
  rig.time.block(500)
  link.claim()
  seating.noticeStarts()
  expect(seating.nextExpiry).toBe(rig.time.now() + 100)
})
