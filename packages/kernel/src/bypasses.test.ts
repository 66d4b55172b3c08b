import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { NaiveSeats } from '../test/naive-seats.js'
import { createRig } from '../test/rig.js'

const left = ({ scheduler }, task) => Math.max(0, scheduler.insight.coreQueue(1, (it) => it === task).first[0].count)

/** Has a call load its processor in `loadMs`, and leaves it awaiting there. */
function occupy(rig, name, loadMs = 0) {
  const task = rig.call(name, `first ${name}`)
  rig.pass()
  rig.now += loadMs
  rig.settle()
  return task
}

describe('a resident copy', () => {
  const site = (policy, bypass, home = {}) => {
    const rig = createRig(
      { core: 100, cpus: 2, policy },
      { home: { size: 20, resident: 1, ...home }, small: { size: 50 }, large: { size: 70, bypass } },
    )
    occupy(rig, 'small')
    return rig
  }

  test.each(['fair', 'tpos', 'strict', 'fifo', 'easy', { name: 'closed', mayPass: () => false }])(
    'takes calls past a no-pass, and charges nobody, under %j',
    (policy) => {
      const rig = site(policy, 0, { maxCopies: 1 })
      rig.call('large')
      rig.call('small', 'held', { estimateMs: 1000 })
      const call = rig.call('home', 'home', { estimateMs: 1000 })
      expect(rig.scheduler.insight.explain(call).obstacle).toBe('cpu')
      expect([rig.settle(), rig.scheduler.counts.bypasses]).toEqual([['run home'], 0])
    },
  )

  test('is the only copy of its processor that does so', () => {
    const rig = site('tpos', 0, { concurrency: 1 })
    rig.preload('home')
    rig.call('large')
    const [, second] = [rig.call('home', 1), rig.call('home', 2)]
    expect(rig.settle()).toEqual(['run 1'])
    expect(rig.scheduler.insight.explain(second).obstacle).toBe('no-pass')
    rig.finish(1)
    expect([rig.settle(), second.copy.resident]).toEqual([['run 2'], true])
  })

  test('does not let a stream of parents keep swappable core busy through their members', () => {
    const rig = site('tpos', 2, { maxCopies: 1 })
    rig.call('large')
    const events = []
    for (let i = 1; i <= 10; i++) {
      const parent = rig.call('home', `parent ${i}`)
      rig.settle()
      if (parent.copy) rig.call('small', `member ${i}`, { parent })
      events.push(...rig.settle())
    }
    expect(events).toEqual(['run member 1', 'run member 2', 'run member 3'])
    rig.finish()
    expect(rig.settle()).toContain('run large')
  })
})

describe('tenure', () => {
  const site = (bypass, loadMs) => {
    const rig = createRig({ core: 100, policy: 'fair' }, { small: { size: 60 }, large: { size: 80, bypass } })
    occupy(rig, 'small', loadMs)
    return { rig, large: rig.call('large') }
  }

  test('lets nothing pass a count of 0', () => {
    const { rig, large } = site(0, 100)
    rig.call('small')
    expect([rig.settle(), rig.scheduler.insight.tenureAgainst(large, rig.now)]).toEqual([[], undefined])
    rig.finish()
    expect(rig.settle()).toEqual(['load large for small', 'run large'])
  })

  test('lasts two seconds at most, and what passes under it is counted but not charged', () => {
    const { rig, large } = site(1, 5000)
    const { counts, insight } = rig.scheduler
    rig.now = 6999
    for (const label of [1, 2, 3]) rig.call('small', label)
    expect(rig.settle()).toEqual(['run 1', 'run 2', 'run 3'])
    expect([counts.bypasses, counts.tenureBypasses, left(rig, large)]).toEqual([3, 3, 1])
    expect(insight.tenureAgainst(large, rig.now)).toMatchObject({ until: 7000, isPassing: true })
    rig.now = 7000
    for (const label of [4, 5]) rig.call('small', label)
    expect(rig.settle()).toEqual(['run 4'])
    expect([counts.bypasses, counts.tenureBypasses, insight.tenureAgainst(large, rig.now)]).toEqual([4, 3, undefined])
  })

  test.each([
    [8, 7000],
    [0, undefined],
  ])('keeps an idle urgent copy from bulk work with a count of %i until %s', (bypass, until) => {
    const rig = createRig(
      { core: 20, policy: 'fair' },
      { bulk: { size: 10, concurrency: 1, priority: 10, bypass }, urgent: { size: 10, priority: 90 } },
    )
    occupy(rig, 'urgent', 5000)
    rig.finish()
    occupy(rig, 'bulk')
    const demand = rig.call('bulk')
    expect(rig.scheduler.insight.tenureAgainst(demand, rig.now)?.until).toBe(until)
    if (until) expect([rig.pass(), rig.scheduler.wakeAt]).toEqual([[], until])
    rig.now = until ?? rig.now
    expect(rig.pass()).toEqual(['load bulk for urgent'])
  })
})

test('a count of 0 still holds once its waiter has been promoted', () => {
  const rig = createRig(
    { core: 100, policy: { name: 'promoting', promote: { every: 1, afterMs: 1000 } } },
    { small: { size: 30 }, large: { size: 50, concurrency: 1, bypass: 0 } },
  )
  occupy(rig, 'small')
  occupy(rig, 'large')
  rig.call('large')
  rig.now = 1000
  rig.call('small')
  expect([rig.settle(), rig.scheduler.counts.promotions]).toEqual([[], 1])
})

describe('a call that is taken back', () => {
  const site = () => {
    const rig = createRig(
      { core: 100, cpus: 2 },
      { small: { size: 30, maxCopies: 2 }, large: { size: 80, bypass: 1 }, strict: { size: 80, bypass: 0 } },
    )
    rig.preload('small', 'small')
    occupy(rig, 'small')
    rig.call('large')
    const task = rig.call('small')
    expect(rig.pass()).toEqual(['run small'])
    return { rig, task, scheduler: rig.scheduler }
  }

  test('goes to another copy past the no-pass that it made, and is not charged again', () => {
    const { rig, task, scheduler } = site()
    const blocked = task.copy
    scheduler.recall(task, 0)
    rig.call('small', 'later')
    expect([rig.pass(), scheduler.counts.bypasses]).toEqual([['run small'], 1])
    expect(task.copy).not.toBe(blocked)
  })

  test('is not charged again after it has queued for its records, or lost its copy', () => {
    const { rig, task, scheduler } = site()
    scheduler.recall(task, 0)
    scheduler.suspend(task, 0)
    scheduler.resume(task, 0, false)
    expect(rig.settle()).toEqual(['run small'])
    scheduler.unloaded(task.copy)
    expect(rig.settle()).toContain('run small')
    expect(scheduler.counts.bypasses).toBe(1)
  })

  test('waits behind a no-pass that it has not passed before', () => {
    const { rig, task, scheduler } = site()
    const urgent = rig.call('strict', 'urgent', { priority: 90 })
    scheduler.recall(task, 0)
    expect([rig.settle(), scheduler.insight.explain(task).behind]).toEqual([[], urgent])
  })

  test('needs a new grant once it has run', () => {
    const { rig, task, scheduler } = site()
    scheduler.suspend(task, 0)
    scheduler.resume(task, 0, false)
    expect(rig.settle()).toEqual([])
  })
})

test('with residents, tenure and recalls, the scheduler seats and charges exactly as the naive rules do', () => {
  const loaded = { size: 10, maxCopies: 1, maxBatch: 1, concurrency: 1000 }
  const demands = { none: 0, one: 1, three: 3 }
  const priority = fc.constantFrom(50, 50, 90)
  const step = fc.oneof(
    { weight: 4, arbitrary: fc.record({ call: fc.constantFrom('home', 'old', 'fresh'), priority }) },
    { weight: 2, arbitrary: fc.record({ call: fc.constantFrom(...Object.keys(demands)), priority }) },
    { weight: 3, arbitrary: fc.record({ recall: fc.nat() }) },
    { weight: 2, arbitrary: fc.record({ cancel: fc.nat() }) },
    fc.record({ waitMs: fc.constantFrom(500, 1000) }),
  )
  fc.assert(
    fc.property(fc.array(fc.tuple(step, fc.boolean()), { maxLength: 80, size: 'max' }), (script) => {
      const large = Object.entries(demands).map(([name, bypass]) => [name, { size: 90, bypass }])
      const rig = createRig(
        { core: 100, policy: { name: 'tenure alone', tenure: 8 } },
        { home: { ...loaded, resident: 1 }, old: loaded, fresh: loaded, ...Object.fromEntries(large) },
      )
      occupy(rig, 'old')
      occupy(rig, 'fresh', 1000)
      const naive = new NaiveSeats()
      const seated = []
      const waiting = () => naive.queue.filter(({ passedBy }) => passedBy)
      for (const [id, [{ call, priority, recall, cancel, waitMs = 0 }, isPassDue]] of script.entries()) {
        rig.now += waitMs
        const terms = { bypass: demands[call], resident: call === 'home', tenuredUntil: call === 'fresh' ? 3000 : 0 }
        if (call) naive.join({ id, priority, processor: call, ...terms, task: rig.call(call, id, { priority }) })
        if (recall !== undefined && seated.length > 0) {
          const [recalled] = seated.splice(recall % seated.length, 1)
          rig.scheduler.recall(recalled.task, rig.now)
          naive.join(recalled)
        }
        const cancelled = waiting()[cancel % waiting().length]
        if (cancelled) rig.scheduler.finish(cancelled.task, rig.now)
        naive.cancel(cancelled)
        if (!isPassDue) continue
        const granted = naive.grant(rig.now)
        seated.push(...granted)
        expect(rig.settle()).toEqual(granted.map(({ id }) => `run ${id}`))
        expect(rig.scheduler.counts).toMatchObject(naive.counts)
        expect(waiting().map(({ task }) => left(rig, task))).toEqual(waiting().map((demand) => demand.left))
      }
    }),
  )
})
