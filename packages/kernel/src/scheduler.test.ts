import { describe, expect, test } from 'vitest'
import { createRig } from '../test/rig.js'

const times = (n, make) => Array.from({ length: n }, (_, i) => make(i + 1))
const badConfig = (text) => expect.objectContaining({ code: 'BAD_CONFIG', message: expect.stringContaining(text) })

describe('admission', () => {
  test('when full, a more urgent arrival displaces the least urgent, newest waiter, and any other is refused', () => {
    const { call, pass, scheduler } = createRig({ core: 10, maxTasks: 3 }, { p: { size: 10 }, q: { size: 10 } })
    call('p', 'old', { priority: 10 })
    call('q', 'new', { priority: 10 })
    call('p', 'middling')
    expect(call('p', 'equal', { priority: 10 })).toBeUndefined()
    expect(call('p', 'urgent', { priority: 90 })).toBeDefined()
    expect(pass()).toEqual(['displace new', 'load p'])
    expect(scheduler.counts).toMatchObject({ received: 4, stalls: 2 })
  })

  test('nobody is displaced for an input that would still not fit', () => {
    const { call, pass } = createRig({ core: 10, maxBytes: 100 }, { p: { size: 10 } })
    call('p', 'a', { priority: 90, bytes: 50 })
    call('p', 'b', { priority: 10, bytes: 20 })
    call('p', 'c', { priority: 10, bytes: 20 })
    expect(call('p', 'huge', { bytes: 60 })).toBeUndefined()
    expect(call('p', 'large', { bytes: 50 })).toBeDefined()
    expect(pass()).toEqual(['displace c', 'displace b', 'load p'])
  })

  test('a processor that could never get its core is refused', () => {
    expect(() => createRig({ core: 100 }, { p: { size: 101 } })).toThrow(
      badConfig('"p" needs 101 B of memory, but the executive\'s `core` is 100 B'),
    )
    expect(() => createRig({ core: 100 }, { p: { size: 50 }, r: { size: 30, resident: 2 } })).toThrow(
      badConfig('`resident` copies (worker threads or processes) hold 60 B'),
    )
    expect(() => createRig({ core: 100 }, { r: { size: 10, resident: 2, maxCopies: 1 } })).toThrow(
      badConfig('maxCopies'),
    )
  })
})

describe('core', () => {
  test('the worked example with seats: eight later calls pass, and the ninth does not', () => {
    const { call, settle, finish, scheduler } = createRig(
      { core: 100 },
      { small: { size: 60 }, large: { size: 80, bypass: 8 } },
    )
    call('small', 's0')
    settle()
    call('large')
    times(9, (i) => call('small', `s${i}`))
    expect(settle()).toEqual(times(8, (i) => `run s${i}`))
    finish()
    expect(settle()).toEqual(['load large for small', 'run large'])
    finish()
    expect(settle()).toEqual(['load small for large', 'run s9'])
    expect(scheduler.counts).toMatchObject({ swaps: 2, bypasses: 8, loads: 3 })
  })

  test('a batch stops at a no-pass, and a more urgent arrival goes ahead of it for nothing', () => {
    const { call, settle, keywords, scheduler } = createRig(
      { core: 100 },
      { small: { size: 60 }, large: { size: 80, bypass: 2 } },
    )
    keywords.small.estimateMs = 0.001
    call('small', 's0')
    settle()
    call('large')
    times(5, (i) => call('small', `s${i}`))
    expect(settle()).toEqual(['run s1 s2'])
    call('small', 'urgent', { priority: 51 })
    expect(settle()).toEqual(['run urgent'])
    expect(scheduler.counts.bypasses).toBe(2)
  })

  test('free core is used before a swap, and then the least urgent and longest idle copies go', () => {
    const sizes = {
      urgent: { size: 20, priority: 90 },
      older: { size: 20 },
      newer: { size: 20 },
      bulk: { size: 20, priority: 10 },
    }
    const { call, settle, preload } = createRig({ core: 100 }, { ...sizes, fits: { size: 20 }, big: { size: 40 } })
    preload('urgent', 'older', 'newer', 'bulk')
    call('fits')
    expect(settle()).toEqual(['load fits', 'run fits'])
    call('big')
    expect(settle()).toEqual(['load big for bulk,older', 'run big'])
  })

  test('no copy is swapped unless that lets the demand in, and none that is not needed', () => {
    const rig = createRig({ core: 100 }, { tiny: { size: 10, priority: 10 }, busy: { size: 90 }, big: { size: 50 } })
    rig.preload('tiny')
    rig.call('busy')
    rig.settle()
    rig.call('big')
    expect(rig.settle()).toEqual([])
    expect(rig.scheduler.counts).toMatchObject({ swaps: 0, swapsRefused: 1 })
    rig.finish()
    expect(rig.settle()).toEqual(['load big for busy', 'run big'])
  })

  test('with addresses, a victim counts together with the holes beside it', () => {
    const rig = createRig({ core: 100, placement: 'best-fit' }, { a: { size: 30 }, b: { size: 30 }, c: { size: 70 } })
    rig.preload('a', 'b')
    expect(rig.copies.map((copy) => copy.address)).toEqual([0, 70])
    rig.call('c')
    expect(rig.settle()).toEqual(['load c for a', 'run c'])
  })

  test('a resident copy is never swapped, and is loaded again if it is lost', () => {
    const rig = createRig(
      { core: 100 },
      { home: { size: 40, resident: 1, priority: 0 }, a: { size: 60 }, b: { size: 60 } },
    )
    expect(rig.settle()).toEqual(['load home'])
    rig.preload('a')
    rig.call('b')
    expect(rig.settle()).toEqual(['load b for a', 'run b'])
    rig.scheduler.unloaded(rig.copies[0])
    expect(rig.settle()).toEqual(['load home'])
  })

  test('a waiter that lacks only `maxCopies` blocks nobody', () => {
    const rig = createRig(
      { core: 100 },
      { one: { size: 10, maxCopies: 1, concurrency: 1, bypass: 0, priority: 90 }, other: { size: 10 } },
    )
    rig.call('one', 'first')
    rig.call('one', 'second')
    rig.call('other')
    expect(rig.settle()).toEqual(['load one', 'load other', 'run first', 'run other'])
    expect(rig.scheduler.counts.bypasses).toBe(0)
  })

  test('a copy that would merely use a free CPU comes from free core, never from a swap', () => {
    for (const [core, expected] of [
      [100, ['run 1']],
      [150, ['run 1', 'load p']],
    ]) {
      const rig = createRig({ core, cpus: 2 }, { p: { size: 50 }, idle: { size: 50 } })
      rig.preload('p', 'idle')
      times(2, (i) => rig.call('p', i))
      expect(rig.pass()).toEqual(expected)
    }
  })

  test('a processor that is not reusable gets a fresh copy each time', () => {
    const rig = createRig({ core: 10 }, { p: { size: 10, reusable: false } })
    times(2, (i) => rig.call('p', i))
    expect(rig.settle()).toEqual(['load p', 'run 1'])
    rig.finish()
    expect(rig.settle()).toEqual(['stop p', 'load p', 'run 2'])
  })
})

describe('dispatch', () => {
  test('more urgent work does not wait for a CPU that less urgent work holds, but equal work does', () => {
    const rig = createRig({ core: 100 }, { a: { size: 10 }, b: { size: 10 } })
    rig.preload('a', 'b')
    rig.call('a', 'bulk')
    rig.call('b', 'equal')
    expect(rig.pass()).toEqual(['run bulk'])
    rig.call('b', 'urgent', { priority: 90 })
    expect(rig.pass()).toEqual(['run urgent'])
  })

  test('a batch holds about a millisecond of measured work', () => {
    const rig = createRig({ core: 10 }, { p: { size: 10 } })
    rig.preload('p')
    const first = rig.call('p')
    rig.pass()
    rig.scheduler.finish(first, 0, 0.25)
    times(6, (i) => rig.call('p', i))
    expect(rig.settle()).toEqual(['run 1 2 3 4', 'run 5 6'])
  })

  test('a task that yields comes back behind more urgent work, and alternates with equal work', () => {
    const rig = createRig({ core: 10 }, { p: { size: 10 } })
    const yielder = rig.call('p', 'yielder')
    rig.settle()
    rig.call('p', 'equal 1')
    rig.call('p', 'equal 2')
    rig.call('p', 'urgent', { priority: 90 })
    const order = times(5, () => {
      rig.scheduler.wake(yielder, rig.now)
      rig.scheduler.rested(rig.copies[0], rig.now)
      return rig.pass()[0]
    })
    expect(order).toEqual(['run urgent', 'run yielder', 'run equal 1', 'run yielder', 'run equal 2'])
  })
})

describe('policies', () => {
  const oneSeat = { p: { size: 10, concurrency: 1 } }
  const drain = (rig, each = () => {}) => {
    const order = []
    for (let events = rig.settle(); events.length > 0; events = rig.settle()) {
      order.push(...events.filter((event) => event.startsWith('run')).map((event) => event.slice(4)))
      each(order)
      rig.finish()
    }
    return order
  }

  test.each([
    ['tpos', 'a1 a2 a3 b1 b2 low'],
    ['strict', 'a1 a2 a3 b1 b2 low'],
    ['fifo', 'low a1 a2 a3 b1 b2'],
    ['fair', 'a1 b1 a2 b2 a3 low'],
    [{ name: 'newest first', rank: ({ id }) => -id }, 'b2 b1 a3 a2 a1 low'],
  ])('%j orders a queue its own way', (policy, expected) => {
    const rig = createRig({ core: 10, policy }, oneSeat)
    rig.call('p', 'low', { priority: 10 })
    times(3, (i) => rig.call('p', `a${i}`, { user: 'a' }))
    times(2, (i) => rig.call('p', `b${i}`, { user: 'b' }))
    expect(drain(rig).join(' ')).toBe(expected)
  })

  test.each(['strict', 'fifo'])('under %s nobody is overtaken, whatever its count', (policy) => {
    const rig = createRig({ core: 100, policy }, { small: { size: 60 }, large: { size: 80, bypass: 8 } })
    rig.call('small')
    rig.settle()
    rig.call('large')
    rig.call('small')
    expect(rig.settle()).toEqual([])
  })

  test('under `fair`, work that has waited a second gets one grant in sixteen and no more', () => {
    const rig = createRig({ core: 10, policy: 'fair' }, oneSeat)
    times(10, () => rig.call('p', 'bulk', { priority: 10 }))
    times(100, () => rig.call('p', 'urgent', { priority: 90 }))
    const order = drain(rig, ({ length }) => {
      rig.now = length < 40 ? 999 : 1000
    })
    expect([...order.keys()].filter((i) => order[i] === 'bulk').slice(0, 4)).toEqual([40, 56, 72, 88])
  })

  test('under `fair`, a loaded processor stays ahead of a swap for eight times its load time', () => {
    const rig = createRig(
      { core: 10, policy: 'fair' },
      { a: { size: 10, concurrency: 1 }, b: { size: 10, concurrency: 1 } },
    )
    times(30, () => ['a', 'b'].map((name) => rig.call(name)))
    rig.pass()
    rig.now = 2
    const order = drain(rig, () => rig.now++)
    expect(order.indexOf('b')).toBe(16)
  })

  test('under `fair`, bulk work takes one more copy from urgent work only once that has gone quiet', () => {
    const rig = createRig(
      { core: 20, policy: 'fair' },
      { bulk: { size: 10, concurrency: 1, priority: 10 }, urgent: { size: 10, priority: 90 } },
    )
    rig.call('urgent')
    rig.pass()
    rig.now = 10
    rig.settle()
    rig.finish()
    times(2, (i) => rig.call('bulk', i))
    expect(rig.settle()).toEqual(['load bulk', 'run 1'])
    rig.now = 89
    expect(rig.pass()).toEqual([])
    rig.now = 90
    expect(rig.pass()).toEqual(['load bulk for urgent'])
  })

  test('a policy that throws or answers nonsense fails that admission and no other', () => {
    const rank = ({ priority }) => (priority === 1 ? Number.NaN : priority === 2 ? missing() : 0)
    const missing = () => {
      throw new Error('no such field')
    }
    const rig = createRig({ core: 10, policy: { name: 'mine', rank } }, oneSeat)
    expect(() => rig.call('p', 'x', { priority: 1 })).toThrow(badConfig('`rank` of policy "mine" gave NaN'))
    expect(() => rig.call('p', 'x', { priority: 2 })).toThrow(badConfig('threw: no such field'))
    rig.call('p', 'good')
    expect(drain(rig)).toEqual(['good'])
    expect(() => createRig({ core: 10, policy: 'unfair' }, oneSeat)).toThrow(badConfig('there is no policy "unfair"'))
  })
})

test('a heavy task waits a moment for urgent ones to leave its copy, and they then keep away from it', () => {
  const rig = createRig({ core: 100, cpus: 1 }, {})
  const keywords = [
    { name: 'light', priority: 90 },
    { name: 'heavy', priority: 10 },
  ]
  const [light, heavy] = rig.scheduler.addProcessor({ name: 'bank', size: 10, keywords }).keywords
  Object.assign(rig.keywords, { light, heavy })
  heavy.estimateMs = 200
  rig.preload('light', 'light')
  rig.call('light', 'first')
  rig.settle()
  const slow = rig.call('heavy')
  expect(rig.settle()).toEqual([])
  const second = rig.call('light', 'second')
  expect(rig.settle()).toEqual(['run second'])
  rig.finish('first')
  expect(rig.settle()).toEqual(['run heavy'])
  const more = [1, 2, 3].map((n) => rig.call('light', n))
  rig.settle()
  expect(more.map(({ copy }) => copy.id)).toEqual(Array(3).fill(second.copy.id))
  expect(slow.copy).not.toBe(second.copy)
})

test.each([0, 5])('a pause holds fresh tasks, and lets a task that started at time %i go on', (now) => {
  const rig = Object.assign(createRig({ core: 10 }, { p: { size: 10 } }), { now })
  const started = rig.call('p', 'started')
  rig.settle()
  rig.scheduler.hold(rig.keywords.p, now)
  rig.call('p', 'fresh')
  rig.scheduler.wake(started, now)
  expect(rig.settle()).toEqual(['run started'])
  rig.scheduler.release(rig.keywords.p, now)
  expect(rig.settle()).toEqual(['run fresh'])
})
