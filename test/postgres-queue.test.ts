// What the queue must do on PostgreSQL beyond the conformance suite: inside a unit's SQL, and beside other nodes.
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { moveToPostgres } from '../packages/postgres/src/index.js'
import { encode } from '../packages/protocol/src/index.js'
import { SqliteStore } from '../packages/store/src/index.js'
import {
  change,
  claim,
  claimIds,
  claimWhenReady,
  commit,
  declare,
  eventually,
  fail,
  finish,
  grouped,
  ids,
  job,
  jobs,
  keyed,
  LONG_MS,
  listed,
  statuses,
  step,
  submit,
} from '../packages/store/test/driving.js'
import { root } from './support/executive.js'
import { connection, newSchema, psql, schemaOf } from './support/postgres.js'
import { nodeOn } from './support/postgres-store.js'
import { newStore } from './support/store.js'

const nightly = { name: 'nightly', keyword: 'K', rule: 'r', input: '', nextAt: 4e12 }
const joining = ({ id, lease }, submits) => ({
  submits,
  change: { id, lease, to: 'next', step: step('P'), delayMs: 0, joins: ids(submits) },
})

async function sessionOn(store) {
  const session = store.begin(false)
  await session.query({ text: 'SELECT 1', values: encode([], 'values', 1000), maxBytes: 1000 }, false)
  return session
}

test('units with SQL join, postpone and end side by side, with no conflict and no read of a table', async () => {
  const url = newSchema()
  const store = await nodeOn(url)
  await submit(store, [job('parent', { keyword: 'P' }), keyed('old')])
  const [parent] = await claim(store, { keyword: 'P' })
  const children = [job('a', { group: 'g', at: 5 }), job('b', { debounce: 'd' }), keyed('old')]
  // An open transaction keeps the predicate locks of those that commit beside it. A unit may lock its own row.
  const bystander = await connection(url)
  await bystander.query('BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1')
  expect(await (await sessionOn(store)).commit(joining(parent, children))).toBe('committed')
  await store.survey()

  const running = await claim(store)
  expect(running).toMatchObject([{ id: 'old', isJoined: true }, { group: 'g', isJoined: true }, { debounce: 'd' }])
  const sessions = await Promise.all(running.map(() => sessionOn(store)))
  await commit(store, { notes: running.map(({ id, lease }) => ({ id, lease, step: 0, name: 'n', value: '1' })) })
  const changes = running.map(({ id, lease }) => ({
    id,
    lease,
    ...(id === 'b' ? { to: 'postponed', delayMs: 1 } : { to: 'done', outcome: `"${id}"` }),
  }))
  const verdicts = await Promise.all(sessions.map((session, i) => session.commit({ change: changes[i] })))
  expect(verdicts).toEqual(['committed', 'committed', 'committed'])
  const read = `SELECT relname FROM pg_locks JOIN pg_class c ON c.oid = relation
    WHERE mode = 'SIReadLock' AND locktype <> 'tuple' AND relnamespace = current_schema()::regnamespace`
  expect(await psql(url, read)).toEqual([])

  const [again] = await claimWhenReady(store)
  expect(again).toMatchObject({ id: 'b', tries: 0, wasClaimed: true })
  expect(await statuses(store, 'parent')).toEqual(['delayed'])
  await finish(store, again, '"b"')
  expect(await claimWhenReady(store, { keyword: 'P' })).toMatchObject([{ id: 'parent', hasJoined: true }])
  expect((await store.joined('parent', 1000)).map(({ outcome }) => outcome)).toEqual(['"a"', '"b"', '"old"'])

  // A call with SQL takes the place of a joined job that has its key.
  await submit(store, [job('second', { keyword: 'P' })])
  await commit(store, joining((await claim(store, { keyword: 'P' }))[0], [keyed('k')]))
  await store.survey()
  expect(await (await sessionOn(store)).commit({ begins: keyed('k', 'f', { steps: 1, result: '7' }) })).toBe(
    'committed',
  )
  expect(ids(await claimWhenReady(store, { keyword: 'P' }))).toEqual(['second'])
  expect(await store.joined('second', 1000)).toMatchObject([{ status: 'done', outcome: '7' }])
})

test('a slice passes a locked job by and comes back to it, and an ordered group waits for its locked first job', async () => {
  const url = newSchema()
  const [store, holder] = await Promise.all([nodeOn(url), connection(url)])
  await submit(store, grouped('a1 b1 b2 c1'))
  await holder.query(`BEGIN; SELECT FROM ${schemaOf(url)}.jobs WHERE id = 'b1' FOR UPDATE`)
  expect(await claimIds(store, { limits: [{ name: 'L', keywords: ['K'], running: 1, perGroup: true }] })).toBe('a1 c1')
  const request = { verb: 'cancel', filter: { keyword: 'k' }, limit: 10 }
  const first = await store.changeSlice(request)
  expect(ids(first.changed)).toEqual(['a1', 'b2', 'c1'])
  const second = store.changeSlice({ ...request, from: first.next })
  await holder.query('COMMIT')
  expect(await second).toMatchObject({ changed: [{ id: 'b1' }] })
  expect(await store.backlog([])).toEqual([])
})

test('an older node gets only the jobs that use nothing new, and its failures reach $FAILED', async () => {
  const url = newSchema('lease=1s')
  const store = await nodeOn(url)
  await declare(store, {
    keywords: [listed('L', { isLimited: true }), listed('$FAILED')],
    schedules: [{ ...nightly, processor: 'p' }],
  })
  const kinds = [
    { group: 'g' },
    { debounce: 'd' },
    { terms: '{"retries":1}' },
    { unlisted: 'spelling' },
    { keyword: 'L' },
  ]
  await submit(store, [...kinds.map((fields, i) => job(`new${i}`, fields)), job('plain', { user: 'ann' })])
  const lanes = JSON.stringify(['K', 'L'].map((keyword) => ({ keyword, priority: 50, limit: 9, bytes: 999 })))
  expect(
    await psql(url, `INSERT INTO nodes VALUES ('old', 4e12); SELECT id FROM claim('${lanes}', 'old', '')`),
  ).toEqual([{ id: 'plain' }])
  await expect(psql(url, "UPDATE jobs SET status = 'running', lease = lease + 1 WHERE id = 'new4'")).rejects.toThrow(
    'a newer tpos',
  )
  await psql(url, "UPDATE jobs SET status = 'failed', ended_at = now_ms() WHERE id = 'plain'")
  const [service] = await claim(store, { keyword: '$FAILED' })
  expect(JSON.parse(service.state)).toMatchObject({ id: 'plain', user: 'ann', status: 'failed' })

  // The other nodes take this node for dead, and its declaration goes with its row.
  await psql(url, "DELETE FROM nodes WHERE id <> 'old'")
  await eventually(() => store.schedules()).toMatchObject([nightly])
})

test('a move from SQLite keeps groups, joins, notes, rates, keywords and schedules', async () => {
  const [path, url] = [newStore(), newSchema()]
  const file = new SqliteStore({
    path,
    retention: { endedMs: 1e9, failedMs: 1e9 },
    entry: join(root, 'dist/store-thread.cjs'),
  })
  await file.open(() => {})
  await declare(file, { keywords: [listed('K')] })
  await file.setSchedule(nightly)
  await submit(file, [
    job('parent', { keyword: 'P', group: 'g' }),
    job('early', { keyword: 'été', unlisted: 'priority' }),
  ])
  await commit(file, joining((await claim(file, { keyword: 'P' }))[0], jobs('a b c')))
  const limits = [{ name: 'R', keywords: ['K'], rate: { count: 3, windowMs: LONG_MS }, perGroup: false }]
  const [a, b, c] = await claim(file, { limits })
  await file.noteStarts([{ id: a.id, lease: a.lease, hasStarted: true }])
  await commit(file, { notes: ['', 'charge'].map((name) => ({ id: 'c', lease: c.lease, step: 0, name, value: '9' })) })
  await finish(file, a, '1')
  await fail(file, b)
  await change(file, c, { to: 'released' })
  const before = await file.list({}, 10)
  await file.close()

  expect(await moveToPostgres(path, url)).toMatchObject({ jobs: 5, schedules: 1 })
  const store = await nodeOn(url)
  const gist = ({ id, status, group, progress }) => [id, status, group, progress]
  expect((await store.list({}, 10)).map(gist)).toEqual(before.map(gist))
  expect([await store.keywords(), await store.schedules()]).toEqual([[listed('K')], [nightly]])
  expect(await store.notes('c', 0)).toEqual([{ name: 'charge', value: '9' }])
  expect(await claim(store, { limits })).toEqual([])
  await store.retry('b')
  const again = await claim(store)
  expect(again).toMatchObject([{ wasClaimed: true }, { wasClaimed: true }])
  for (const each of again) await finish(store, each, '2')
  expect(await claimWhenReady(store, { keyword: 'P' })).toMatchObject([{ group: 'g', hasJoined: true }])
  expect((await store.joined('parent', 1000)).map(({ outcome }) => outcome)).toEqual(['1', '2', '2'])
  await declare(store, { keywords: [listed('Été', { priority: 7 })] })
  expect(await claimIds(store, { keyword: 'Été', priority: 7 })).toBe('early')
})
