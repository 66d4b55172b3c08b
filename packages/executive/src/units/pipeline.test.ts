import { expect, test, vi } from 'vitest'
import { idOf, unitOf } from '../../test/units-rig.js'
import { type Entry, Pipeline } from './pipeline.js'

function enter(pipeline: Pipeline, writes: Record<string, string>, ...sources: Entry[]): Entry {
  const serials = sources.map(({ serial }) => serial)
  return pipeline.enter(unitOf({}, writes), serials, true, undefined)
}

test('a failed commit takes down all that read ahead of it, at any remove, and no other', () => {
  const pipeline = new Pipeline()
  const first = enter(pipeline, { a: '1' })
  const second = enter(pipeline, { b: '2' }, first)
  const apart = enter(pipeline, { c: '3' })
  const third = enter(pipeline, { d: '4' }, apart, second)
  pipeline.settle(first, false)
  expect([second, apart, third].map(({ isVoid }) => isVoid)).toEqual([true, false, true])
  expect([...'abcd'].map((key) => pipeline.get(idOf(key))?.value)).toEqual([undefined, undefined, '3', undefined])
})

test('a run that is still going learns that its source has failed, or never got a place', () => {
  const pipeline = new Pipeline()
  const [good, bad] = [enter(pipeline, { a: '1' }), enter(pipeline, { b: '1' })]
  pipeline.settle(good, true)
  pipeline.settle(bad, false)
  const unplaced = pipeline.serialsOf([-5], pipeline.cursorOf({}))
  expect([[good.serial], [bad.serial], unplaced].map((each) => pipeline.isAnyVoid(each))).toEqual([false, true, true])
})

test('a record shows its latest write that may still commit, and nothing once all are durable', () => {
  const pipeline = new Pipeline()
  const [first, second] = [enter(pipeline, { a: '1' }), enter(pipeline, { a: '2' })]
  expect(pipeline.get(idOf('a')).value).toBe('2')
  pipeline.cancel(second)
  expect(pipeline.get(idOf('a')).value).toBe('1')
  pipeline.settle(first, true)
  expect(pipeline.get(idOf('a'))).toBeUndefined()
})

test('a unit that may not read ahead waits for the last writer of its records, whatever the verdict', () => {
  const pipeline = new Pipeline()
  const entries = [{ a: '1' }, { b: '1' }, { c: '1' }].map((writes) => enter(pipeline, writes))
  const footprint = unitOf({ a: '0', b: '0' }, {}).footprint(true)
  expect(pipeline.obstacleTo(footprint, () => true)).toBeUndefined()
  expect(pipeline.obstacleTo(footprint, () => false)).toBe(entries[1])
  const waiter = vi.fn()
  pipeline.after(entries[1], waiter)
  pipeline.settle(entries[1], false)
  expect(waiter).toHaveBeenCalledOnce()
})

test('a copy is told of each commit once, and of the failure of a commit that it knows', () => {
  const pipeline = new Pipeline()
  const copy = {}
  const entry = enter(pipeline, { a: '1' })
  expect(pipeline.newsFor(copy)).toMatchObject({ added: [1, entry.unit.text], voided: [], isWhole: true })
  expect(pipeline.newsFor(copy)).toMatchObject({ added: [], voided: [], isWhole: true })
  pipeline.settle(entry, false)
  expect(pipeline.newsFor(copy)).toMatchObject({ added: [], voided: [1], isWhole: false })
})
