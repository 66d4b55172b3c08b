import { expect, test } from 'vitest'
import { inFlight } from '../../../../test/support/ledger.js'
import { isLong } from '../../../../test/support/long.js'
import { MAX_SCHEDULES } from '../../src/index.js'
import { change, claim, claimIds, declare, eventually, fail, job, LONG_MS, listed } from '../driving.js'

const PAST = Date.UTC(2020, 0, 1)

const schedule = (name, fields) => ({ name, keyword: 'K', rule: 'hourly', input: '1', nextAt: PAST, ...fields })
const declared = (name, fields) => schedule(name, { processor: 'p', ...fields })
const declaring = (store, schedules, fields) => declare(store, { keywords: [listed('K')], schedules, ...fields })
const occurrence = (id, dueAt, fields) => ({
  name: 's',
  rule: 'hourly',
  dueAt,
  nextAt: dueAt + 1,
  job: job(id),
  ...fields,
})
const names = (schedules) => schedules.map(({ name }) => name)
const rules = async (store) => (await store.schedules()).map(({ name, rule }) => `${name} ${rule}`)
const due = async (store, keywords = ['K']) => names((await store.dueSchedules(keywords)).due)

export function schedules(open, { isDurable, isCluster }) {
  test('schedules are set, replaced, listed by name and removed', async () => {
    let store = await open()
    expect([await store.schedules(), await store.unschedule('a'), await due(store)]).toEqual([[], 'absent', []])
    const odd = schedule(`c's "é" \\ %`, { rule: `{"cron":"* * * * *"}'`, input: JSON.stringify(`'"\\é`) })
    for (const each of [odd, schedule('b'), schedule('a'), schedule('gone')]) {
      expect(await store.setSchedule(each)).toBe(true)
    }
    await store.setSchedule(schedule('a', { keyword: 'L', input: '', nextAt: PAST + 5 }))
    await store.setSchedule(schedule('b', { rule: 'daily', nextAt: PAST + 5 }))
    expect([await store.unschedule('gone'), await store.unschedule('gone')]).toEqual(['removed', 'absent'])
    if (isDurable) store = await store.reopen()
    expect(await store.schedules()).toEqual([
      schedule('a', { keyword: 'L', input: '' }),
      schedule('b', { rule: 'daily', nextAt: PAST + 5 }),
      odd,
    ])
  })

  test('the due schedules of some keywords come longest due first, with the time until the next', async () => {
    const store = await open()
    const before = Date.now()
    for (const each of [
      schedule('a', { keyword: 'größe', nextAt: PAST + 2 }),
      schedule('b', { nextAt: PAST + 1 }),
      schedule('other', { keyword: 'L' }),
      schedule('other soon', { keyword: 'L', nextAt: before + LONG_MS / 2 }),
      schedule('later', { nextAt: before + LONG_MS }),
    ]) {
      await store.setSchedule(each)
    }
    const { now, due, nextInMs } = await store.dueSchedules(['k', 'GRÖSSE'])
    expect([names(due), now >= before - 1 && now <= Date.now() + 1]).toEqual([['b', 'a'], true])
    expect(Math.abs(now + nextInMs - before - LONG_MS)).toBeLessThan(1000)
  })

  test('an occurrence is fired once, and only if its schedule is as expected', async () => {
    const store = await open()
    await store.setSchedule(schedule('s'))
    const stale = [
      occurrence('time', PAST + 1),
      occurrence('name', PAST, { name: 'nobody' }),
      occurrence('rule', PAST, { rule: 'daily' }),
      occurrence('keyword', PAST, { job: job('keyword', { keyword: 'L' }) }),
      occurrence('input', PAST, { job: job('input', { input: '2' }) }),
    ]
    for (const each of stale) expect(await store.fire([each]), each.job.id).toEqual(['stale'])
    expect(await store.schedules()).toEqual([schedule('s')])
    await store.setSchedule(schedule('t'))
    expect(
      await store.fire([
        stale[1],
        occurrence('first', PAST),
        occurrence('last', PAST, { name: 't', nextAt: undefined }),
      ]),
    ).toEqual(['stale', 'queued', 'queued'])
    expect(await store.fire([occurrence('twice', PAST)])).toEqual(['stale'])
    expect(await store.schedules()).toEqual([
      schedule('s', { nextAt: PAST + 1, lastJob: 'first' }),
      schedule('t', { nextAt: undefined, lastJob: 'last' }),
    ])
    expect([(await claimIds(store)).split(' ').sort(), await due(store)]).toEqual([['first', 'last'], ['s']])
  })

  test('an occurrence is skipped until the last job has ended, also after its schedule is replaced', async () => {
    const store = await open()
    let dueAt = PAST
    const fire = async (id) => (await store.fire([occurrence(id, dueAt++)]))[0]
    await store.setSchedule(schedule('s'))
    expect([await fire('a'), await fire('while waiting')]).toEqual(['queued', 'skipped'])
    const [a] = await claim(store)
    expect(await fire('while running')).toBe('skipped')
    await change(store, a, { to: 'retry', outcome: '"oops"', delayMs: LONG_MS })
    await store.setSchedule(schedule('s', { rule: 'daily' }))
    await store.setSchedule(schedule('s', { nextAt: dueAt }))
    expect([await fire('while delayed'), await store.schedules()]).toEqual([
      'skipped',
      [schedule('s', { nextAt: dueAt, lastJob: 'a' })],
    ])
    await store.cancel('a')
    expect(await fire('b')).toBe('queued')
    await fail(store, (await claim(store))[0])
    expect([await fire('c'), await claimIds(store)]).toEqual(['queued', 'c'])
  })

  test('a declared schedule follows the code, and cannot be changed at run time', async () => {
    const store = await open()
    await declaring(store, [declared('s'), declared('t'), declared('u', { processor: 'removed' })])
    expect([await store.setSchedule(schedule('s', { rule: 'daily' })), await store.unschedule('s')]).toEqual([
      false,
      'declared',
    ])
    await store.setSchedule(schedule('own'))
    await store.fire([occurrence('a', PAST)])
    const again = [declared('s', { nextAt: PAST + 9 }), declared('t', { rule: 'daily', nextAt: PAST + 9 })]
    await declaring(store, again)
    await eventually(() => store.schedules()).toEqual([
      schedule('own'),
      declared('s', { nextAt: PAST + 1, lastJob: 'a' }),
      again[1],
    ])
    expect(await due(store)).toEqual(['own', 's', 't'])
    await declaring(store, [])
    await eventually(() => store.unschedule('s')).toBe('absent')
    expect([await store.unschedule('u'), await rules(store)]).toEqual(['absent', ['own hourly']])
  })

  test('the schedule of a processor that has not loaded is kept, but neither shown nor fired', async () => {
    let store = await open()
    const optional = declared('s', { processor: 'optional' })
    await declaring(store, [optional, declared('t')], { processors: ['p', 'optional'] })
    await store.fire([occurrence('a', PAST)])
    if (isDurable) store = await store.reopen()
    await declaring(store, [], { isWhole: false })
    await eventually(() => store.unschedule('t')).toBe('absent')
    expect([await store.schedules(), await due(store)]).toEqual([[], []])
    await declaring(store, [{ ...optional, nextAt: PAST + 9 }], { processors: ['p', 'optional'] })
    expect(await store.schedules()).toEqual([{ ...optional, nextAt: PAST + 1, lastJob: 'a' }])
  })

  test.runIf(isCluster)('in a rolling deploy a schedule changes or stops when the last old node has gone', async () => {
    const old = await open()
    const fresh = await old.openAnother()
    await declaring(old, [declared('changed'), declared('dropped'), declared('s')])
    await declaring(fresh, [declared('added'), declared('changed', { rule: 'daily' }), declared('s')])
    expect(await rules(fresh)).toEqual(['added hourly', 'changed hourly', 'dropped hourly', 's hourly'])
    expect(await due(old)).not.toContain('added')
    expect(await due(fresh)).not.toContain('dropped')
    const fired = await Promise.all([old, fresh].map((store, i) => store.fire([occurrence(`by ${i}`, PAST)])))
    expect(fired.flat().sort()).toEqual(['queued', 'stale'])
    await old.close()
    await eventually(() => rules(fresh)).toEqual(['added hourly', 'changed daily', 's hourly'])
  })

  test.runIf(isLong)(
    'one schedule too many is refused, and the others can be replaced',
    { timeout: 300_000 },
    async () => {
      const store = await open()
      await inFlight(8, MAX_SCHEDULES, (i) => store.setSchedule(schedule(`s${i}`)))
      await expect(store.setSchedule(schedule('more'))).rejects.toMatchObject({ code: 'OVERLOADED' })
      expect(await store.setSchedule(schedule('s0', { rule: 'daily' }))).toBe(true)
      expect((await due(store)).length).toBeLessThan(1000)
    },
  )
}
