import { expect, test } from 'vitest'
import { FAILED_SERVICE, restoreError } from '../../src/index.js'
import {
  change,
  claim,
  claimIds,
  declare,
  eventually,
  fail,
  find,
  finish,
  job,
  jobs,
  LONG_MS,
  listed,
  offer,
  submit,
} from '../driving.js'

const service = listed(FAILED_SERVICE.toLowerCase(), { priority: 70 })
const reports = (store) => claim(store, { keyword: service.keyword, priority: 70 })
const names = async (store) => (await store.keywords()).map(({ keyword }) => keyword).sort()

export function declarations(open, { isDurable, isCluster }) {
  test('a keyword stays listed as it was last declared', async () => {
    let store = await open()
    expect(await store.keywords()).toEqual([])
    await submit(store, jobs('j'))
    const kept = listed("o'k", { roles: [`it's "é"`, 'a,b'], maxInput: 2 ** 31 })
    const changed = listed('GRÖSSE', { priority: 9, maxInput: 5, rerun: false, roles: [], isLimited: true })
    await declare(store, { keywords: [listed('größe', { roles: ['clerk'] }), listed('plain'), kept] })
    await declare(store, { keywords: [changed] })
    if (isDurable) store = await store.reopen()
    const byName = (await store.keywords()).toSorted((a, b) => (a.keyword < b.keyword ? -1 : 1))
    expect(byName).toEqual([changed, kept, listed('plain')])
  })

  test('an unlisted job takes the spelling of its keyword, and its priority if it had none', async () => {
    const store = await open()
    await submit(store, [
      job('both', { keyword: 'GRÖSSE', unlisted: 'priority' }),
      job('spelling', { keyword: 'größe', priority: 9, unlisted: 'spelling' }),
      job('delayed', { keyword: 'größe', unlisted: 'priority', delayMs: LONG_MS }),
      job('unknown', { keyword: 'other', unlisted: 'priority' }),
    ])
    await declare(store, { keywords: [listed('Größe', { priority: 70 })] })
    const lanes = async (...ids) => (await store.find(ids)).map(({ keyword, priority }) => `${keyword} ${priority}`)
    expect(await lanes('both', 'spelling', 'delayed', 'unknown')).toEqual([
      'Größe 70',
      'Größe 9',
      'Größe 70',
      'other 50',
    ])
    await submit(store, [job('late', { keyword: 'GRÖSSE', unlisted: 'priority' })])
    expect((await store.survey()).lanes).not.toContainEqual({ keyword: 'GRÖSSE', priority: 50 })
    // A job takes its keyword once.
    await declare(store, { keywords: [listed('Größe', { priority: 80 }), listed('Other', { priority: 1 })] })
    expect([await claimIds(store, { keyword: 'Größe', priority: 70 }), await lanes('unknown')]).toEqual([
      'both late',
      ['Other 1'],
    ])
    expect((await store.backlog([])).map(({ keyword }) => keyword).sort()).toEqual(['Größe', 'Other'])
  })

  test('the write that fails a job queues one for the service, and nothing else does', async () => {
    const store = await open()
    const input = JSON.stringify(`it's "é" \\`)
    await submit(store, [
      job('failed', { user: 'ann', group: 'g', terms: '{}', input }),
      ...jobs('early done retried cancelled'),
    ])
    const [failed, early, done, retried, cancelled] = await claim(store)
    await fail(store, early)
    await declare(store, { keywords: [listed('K'), service] })
    await finish(store, done)
    await change(store, retried, { to: 'retry', outcome: '"oops"', delayMs: LONG_MS })
    await store.cancel('cancelled')
    expect(await offer(store, cancelled, { to: 'failed', outcome: '"late"' })).toBe('superseded')
    await fail(store, failed)
    const [report, ...others] = await reports(store)
    expect([report.user, report.terms, report.steps, others]).toEqual([undefined, '', 0, []])
    const { submittedAt, endedAt } = await find(store, 'failed')
    const record = JSON.parse(report.state)
    expect(record).toMatchObject({ id: 'failed', keyword: 'K', priority: 50, user: 'ann', group: 'g', input })
    expect(record).toMatchObject({ status: 'failed', outcome: '"oops"', tries: 1, steps: 0, submittedAt, endedAt })

    await fail(store, report)
    await store.retry('failed')
    await fail(store, (await claim(store))[0], '"twice"')
    const again = await reports(store)
    expect(again.map(({ state }) => JSON.parse(state).outcome)).toEqual(['"twice"'])
    expect(again[0].id).not.toBe(report.id)
  })

  test('the service leaves the list when a whole executive lacks it', async () => {
    const store = await open()
    await submit(store, jobs('a b'))
    const [a, b] = await claim(store)
    await declare(store, { keywords: [listed('K'), service] })
    await declare(store, { keywords: [listed('K')], isWhole: false })
    await fail(store, a)
    await declare(store, { keywords: [listed('K')] })
    await eventually(() => names(store)).toEqual(['K'])
    await fail(store, b)
    expect((await reports(store)).map(({ state }) => JSON.parse(state).id)).toEqual(['a'])
  })

  test.runIf(isDurable)('a job that is set aside after a crash is reported to the service', async () => {
    let store = await open()
    await declare(store, { keywords: [listed('K'), service] })
    await submit(store, jobs('j'))
    await change(store, (await claim(store))[0], { to: 'started' })
    store = await store.reopen()
    const records = (await reports(store)).map(({ state }) => JSON.parse(state))
    expect(records.map(({ id, outcome }) => [id, restoreError(outcome).code])).toEqual([['j', 'INTERRUPTED']])
  })

  test.runIf(isCluster)('the service stays listed until the last executive that has it has gone', async () => {
    const old = await open()
    const fresh = await old.openAnother()
    await declare(old, { keywords: [listed('K'), service] })
    await declare(fresh, { keywords: [listed('K')] })
    expect(await names(fresh)).toEqual([service.keyword, 'K'])
    await old.close()
    await eventually(() => names(fresh)).toEqual(['K'])
  })
}
