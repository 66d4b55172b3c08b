import { describe, expect, test } from 'vitest'
import { createRig } from '../test/rig.js'

describe('serial keywords', () => {
  /** `a` and `b` are serial, and `plain` is another keyword of the processor of `a`, which has two copies. */
  function site() {
    const rig = createRig({ core: 100, cpus: 4 }, { a: { size: 10, maxCopies: 2 }, b: { size: 10, maxCopies: 1 } })
    rig.keywords.plain = rig.keywords.a.processor.addKeyword({ name: 'plain' })
    rig.keywords.a.isSerial = rig.keywords.b.isSerial = true
    rig.preload('a', 'a', 'b')
    rig.now = 100
    return rig
  }

  test('start in one copy at a time, across processors, although CPUs are free', () => {
    const rig = site()
    const first = rig.call('a')
    expect(rig.pass()).toEqual(['run a'])
    rig.call('b')
    rig.call('plain')
    expect(rig.pass()).toEqual(['run plain'])
    rig.scheduler.rested(first.copy, rig.now)
    expect(rig.pass()).toEqual(['run b'])
  })

  test('wait 20 ms at most for the last batch, and not for a copy that is lost', () => {
    const rig = site()
    rig.call('a', 'slow')
    rig.pass()
    const next = rig.call('a', 'next')
    rig.now = 119
    expect([rig.pass(), rig.scheduler.wakeAt]).toEqual([[], 120])
    rig.now = 120
    expect(rig.pass()).toEqual(['run next'])
    const { copy } = next
    rig.call('b')
    rig.scheduler.finish(next, rig.now)
    rig.scheduler.unloaded(copy)
    expect(rig.pass()).toEqual(['run b'])
  })

  test('go in batches of 4 ms', () => {
    const rig = site()
    for (let i = 1; i <= 6; i++) rig.call('a', i)
    expect(rig.pass()).toEqual(['run 1 2 3 4'])
  })

  test('go back to the copy that ran the last of them, which other work leaves to them', () => {
    const rig = site()
    const copyOf = (name) => {
      const task = rig.call(name)
      rig.pass()
      const { copy } = task
      rig.finish()
      return copy.id
    }
    expect(['a', 'plain', 'a', 'plain'].map(copyOf)).toEqual([1, 2, 1, 2])
  })

  test('do not hold up a member, or a task that wakes', () => {
    const rig = site()
    const sleeper = rig.call('b', 'sleeper')
    rig.settle()
    const parent = rig.call('a', 'parent')
    rig.pass()
    rig.scheduler.wake(sleeper, rig.now)
    rig.call('a', 'member', { parent })
    expect(rig.pass().sort()).toEqual(['run member', 'run sleeper'])
  })
})
