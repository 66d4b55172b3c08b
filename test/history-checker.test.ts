import fc from 'fast-check'
import { expect, test } from 'vitest'
import { checkEffects, checkJoins, checkOrder } from './support/flow-history.js'
import { checkHistory } from './support/history.js'

/** They overlap in time, unless `more` says otherwise. */
const made = (id, appends, reads = {}, more = {}) => ({
  id,
  begin: 0,
  end: 9,
  outcome: 'yes',
  appends,
  reads: Object.entries(reads),
  ...more,
})
const kindsIn = (transactions, lists) =>
  checkHistory(transactions, new Map(Object.entries(lists))).map(({ kind }) => kind)
const no = { outcome: 'no' }
const unknown = { outcome: 'unknown' }

test.each([
  ['an acknowledged write that is gone', 'lost write', [made(1, ['x'])], {}],
  ['a write that took effect twice', 'doubled write', [made(1, ['x'])], { x: [1, 1] }],
  ['a write of a failed call', 'aborted write', [made(1, ['x'], {}, no)], { x: [1] }],
  ['a write that nobody made', 'write from nowhere', [], { x: [1] }],
  ['half a unit', 'partial commit', [made(1, ['x', 'y'], {}, unknown)], { x: [1] }],
  ['a read of a failed call', 'aborted read', [made(1, ['x'], {}, no), made(2, [], { x: [1] })], {}],
  ['a read of what a crash then took', 'lost read', [made(1, ['x'], {}, unknown), made(2, [], { x: [1] })], {}],
  ['a read that shows a write twice', 'doubled read', [made(1, ['x']), made(2, [], { x: [1, 1] })], { x: [1] }],
  [
    'two orders of one list',
    'read out of order',
    [made(1, ['x']), made(2, ['x']), made(3, [], { x: [2] })],
    { x: [1, 2] },
  ],
  ['writes in opposite orders', 'cycle', [made(1, ['x', 'y']), made(2, ['x', 'y'])], { x: [1, 2], y: [2, 1] }],
  ['reads of each other', 'cycle', [made(1, ['x'], { y: [2] }), made(2, ['y'], { x: [1] })], { x: [1], y: [2] }],
  ['a lost update', 'cycle', [made(1, ['x'], { x: [] }), made(2, ['x'], { x: [] })], { x: [1, 2] }],
  ['write skew', 'cycle', [made(1, ['x'], { y: [] }), made(2, ['y'], { x: [] })], { x: [1], y: [2] }],
  ['a read of half a unit', 'cycle', [made(1, ['x', 'y']), made(2, [], { x: [1], y: [] })], { x: [1], y: [1] }],
  [
    'an error from a state that never was',
    'cycle',
    [made(1, ['x', 'y']), made(2, ['z'], { x: [1], y: [], z: [2] }, no)],
    { x: [1], y: [1] },
  ],
  [
    'a stale read',
    'real-time cycle',
    [made(1, ['x'], {}, { end: 1 }), made(2, [], { x: [] }, { begin: 2 })],
    { x: [1] },
  ],
  [
    'a read from the future',
    'real-time cycle',
    [made(1, [], { x: [2] }, { end: 1 }), made(3, [], {}, { end: 2 }), made(2, ['x'], {}, { begin: 3 })],
    { x: [2] },
  ],
])('the checker finds %s', (_, kind, transactions, lists) => {
  expect(kindsIn(transactions, lists)).toEqual([kind])
})

test('the checker passes every serial history, and fails it once a later read is made stale', () => {
  const key = fc.constantFrom('x', 'y', 'z')
  const plan = fc.record({
    appends: fc.uniqueArray(key),
    looks: fc.uniqueArray(key),
    fate: fc.constantFrom('yes', 'no', 'kept', 'dropped'),
    early: fc.nat(5),
    late: fc.nat(5),
  })
  fc.assert(
    fc.property(fc.array(plan, { maxLength: 30, size: 'max' }), (plans) => {
      const lists = { x: [], y: [], z: [] }
      const history = plans.map(({ appends, looks, fate, early, late }, at) => {
        const isKnown = fate === 'yes' || fate === 'no'
        const reads = Object.fromEntries(looks.map((name) => [name, [...lists[name]]]))
        if (fate === 'yes' || fate === 'kept') for (const name of appends) lists[name].push(at)
        const outcome = isKnown ? fate : 'unknown'
        return made(at, appends, isKnown ? reads : {}, { outcome, begin: at - early, end: at + late })
      })
      expect(kindsIn(history, lists)).toEqual([])
      const acknowledged = lists.x.findIndex((id) => history[id].outcome === 'yes')
      if (acknowledged < 0) return
      const stale = made(99, [], { x: lists.x.slice(0, acknowledged) }, { begin: 100, end: 101 })
      expect(kindsIn([...history, stale], lists)).toEqual(['real-time cycle'])
    }),
  )
})

test('a job that overtakes one of its group, commits twice or is lost is found, and a race of two submissions is not', () => {
  const flow = (id, begin, end) => ({ id, group: 'g', begin, end, isDone: true })
  const faults = (...order) => [
    ...checkOrder([flow('a', 1, 2), flow('b', 3, 5), flow('c', 4, 6)], new Map([['g', order]])),
  ]
  expect(faults('a', 'c', 'b')).toEqual([])
  expect(faults('b', 'a', 'c')).toEqual(['b overtook a'])
  expect(faults('a', 'b', 'b')).toEqual(['b committed 2 times', 'c committed 0 times'])
})

test('a join that comes early, twice or with the wrong outcomes is found', () => {
  const flow = { id: 'a', parts: [false, true], isDone: true }
  const faults = (...commits) => [...checkJoins([flow], new Map([['a', commits]]), new Map([['a', 1]]))]
  const right = { outcomes: [0, 'failed'], parts: 1 }
  expect(faults(right)).toEqual([])
  expect(faults(right, right)).toEqual(['a joined 2 times'])
  expect(faults({ ...right, parts: 0 })).toEqual(['a joined after 0 of 1 parts'])
  expect(faults({ ...right, outcomes: ['failed', 0] })).toEqual(['a was given failed,0, and not 0,failed'])
})

test('an effect may be repeated only by another process, before its record, and with the same key', () => {
  const made = (node, key = 'k') => ({ name: 'e', node, key, made: `by ${node}` })
  const given = (node) => ({ name: 'e', node, given: `by ${node}` })
  const faults = (...log) => [...checkEffects(log, new Map(), new Set())]
  expect(faults(made(0), made(1), given(1))).toEqual([])
  expect(faults(made(0), made(0))).toEqual(['e ran twice with no crash'])
  expect(faults(made(0), made(1, 'other'))).toEqual(['e has no key of its own'])
  expect(faults(made(0), given(0), made(1), given(1))).toEqual([
    'e ran again after it was recorded',
    'e had two values',
  ])
})
