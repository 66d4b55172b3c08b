import { expect, test } from 'vitest'
import { createRig } from '../../test/rig.js'
import { Lanes } from './lanes.js'

const BULK = { keyword: 'WORK', priority: 10 }
const URGENT = { keyword: 'WORK', priority: 90 }

/** Lanes that may have jobs in the store. `cpus` is set in a cluster. */
function lanesOf(wanted: (typeof BULK)[], { maxBytes = 1e6, cpus = undefined } = {}) {
  const { routes } = createRig()
  const lanes = new Lanes(100_000, maxBytes, cpus)
  for (const lane of wanted) lanes.get(lane).mayHaveMore = true
  return {
    lanes,
    hold(lane: typeof BULK, jobs: number, input = ''): void {
      for (let i = 0; i < Math.abs(jobs); i++) lanes.weigh({ ...lane, input, state: '', terms: '' }, Math.sign(jobs))
    },
    /** How many jobs would be claimed now, by priority. */
    limits(now = 0, canStart = false): object {
      const claims = lanes.claims(
        (keyword) => routes.find(keyword),
        () => canStart,
        now,
      )
      return Object.fromEntries(claims.map(({ priority, limit }) => [priority, limit]))
    },
  }
}

test('a lane is filled again only when half of its window is free', () => {
  const { hold, limits } = lanesOf([BULK])
  expect(limits()).toEqual({ 10: 256 })
  hold(BULK, 129)
  expect(limits()).toEqual({})
  hold(BULK, -1)
  expect(limits()).toEqual({ 10: 128 })
})

test('bulk work in memory cannot keep an urgent job in the store', () => {
  const { hold, limits } = lanesOf([BULK, URGENT])
  hold(BULK, 256)
  expect(limits()).toEqual({ 90: 256 })
})

test('urgent work leaves bulk work one job in the scheduler', () => {
  const { hold, limits } = lanesOf([BULK, URGENT])
  hold(URGENT, 256)
  expect(limits()).toEqual({ 10: 1 })
})

test('when the bytes are used up, only a lane that holds nothing may claim', () => {
  const { hold, limits } = lanesOf([BULK, URGENT], { maxBytes: 4 })
  hold(BULK, 1, 'large')
  expect(Object.keys(limits())).toEqual(['90'])
})

test('a keyword that no processor serves is not claimed', () => {
  expect(lanesOf([{ keyword: 'GONE', priority: 50 }]).limits()).toEqual({})
})

test('a lane that is left to other nodes is claimed only when its time is up or a seat is free', () => {
  const { lanes, limits } = lanesOf([BULK], { cpus: 2 })
  lanes.get(BULK).leftUntil = 100
  expect([limits(99), limits(99, true), limits(100)]).toEqual([{}, { 10: 2 }, { 10: 2 }])
})
