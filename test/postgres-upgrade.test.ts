import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { readAddress } from '../packages/postgres/src/address.js'
import { migrate } from '../packages/postgres/src/migrations.js'
import { MIGRATIONS } from '../packages/postgres/src/sql/formats.js'
import { failure, root } from './support/executive.js'
import { connection, newSchema, psql, schemaOf } from './support/postgres.js'
import { nodeOn } from './support/postgres-store.js'
import { open } from './support/store.js'

async function firstFormat(parameters = '') {
  const store = newSchema(parameters)
  await migrate(await connection(store), readAddress(store), MIGRATIONS.slice(0, 1))
  await psql(store, readFileSync(join(root, 'test/fixtures/postgres-format-1.sql'), 'utf8'))
  return store
}

test('the released migrations are as they were', () => {
  expect(MIGRATIONS.slice(0, 2).map((text) => createHash('sha256').update(text).digest('hex'))).toEqual([
    '954ace2f0c2b7f1890b55b17a31b6fb31f8f4b79cf217ba7c19372e35676069c',
    '05ac0c18e70fab2151f707849ad5dceb3f15fbedc265af5a045104616aea7ce5',
  ])
})

test('the jobs of format 1 are counted and listed after the upgrade, and its conversations go on', async () => {
  const url = await firstFormat()
  await psql(
    url,
    `UPDATE nodes SET expires_at = 9e15; UPDATE jobs SET due_at = 9e15 WHERE status = 'delayed';
    INSERT INTO jobs (id, status, ended_at, keyword, lease, priority, steps, submitted_at, terms, input, state, outcome)
    SELECT *, 50, 0, 1, '', '', '', '' FROM (VALUES ('suspect', 'suspect', NULL, 'DO', 1), ('done', 'done', 2, 'DO', 1),
      ('cancelled', 'cancelled', 2, 'DO', 0), ('void', 'cancelled', 2, '', 0)) rows;
    INSERT INTO conversations VALUES ('terminal', 'prompt', 'REPLY', 9e15, '1', '2')`,
  )
  const store = await nodeOn(url, Infinity)
  expect(await store.backlog([])).toMatchObject([
    { keyword: 'DO', waiting: 2, delayed: 1, running: 1, failed: 1 },
    { keyword: 'ONCE', waiting: 0, delayed: 0, running: 1, failed: 0 },
  ])
  const names = async (filter) => (await store.list(filter, 20)).map(({ key, id }) => key ?? id).join(' ')
  expect(await names({})).toBe('failed parked running started waiting suspect done cancelled')
  expect(await names({ group: 'ann' })).toBe('parked')
  expect(await store.conversations(['terminal'])).toMatchObject([{ keyword: 'REPLY', state: '1' }])
})

test('a schema of format 1 is upgraded whole, with its records, keys, jobs and mail', async () => {
  const store = await firstFormat()
  await psql(store, "UPDATE nodes SET expires_at = 0; UPDATE jobs SET due_at = 0 WHERE status = 'delayed'")
  const ids = Object.fromEntries((await psql(store, 'SELECT key, id FROM jobs')).map(({ key, id }) => [key, id]))
  const tp = await open({}, { store, retention: Infinity, failedRetention: Infinity })
  expect(await psql(store, 'SELECT version FROM tpos_format')).toEqual([{ version: MIGRATIONS.length }])
  expect(await tp.table()).toEqual({ a: { when: new Date(5), bytes: Buffer.from('ab'), big: 1n } })

  expect(await tp.call('ECHO', { b: 2, a: 1 }, { key: 'done', user: 'ann' })).toEqual({ a: 1, b: 2 })
  expect(tp.stats().repeats).toBe(1)
  expect((await failure(tp.call('ECHO', 'other', { key: 'done', user: 'ann' }))).code).toBe('KEY_REUSED')
  expect((await tp.submit('DO', [['add', 'counts', 'n', 1000]], { key: 'waiting' })).id).toBe(ids.waiting)

  const results = await Promise.all([ids.parked, ids.running, ids.waiting].map((id) => tp.result(id)))
  expect(results).toEqual([['ann'], [], []])
  expect(await failure(tp.result(ids.failed))).toMatchObject({ name: 'RangeError', detail: new Date(7) })
  // This one has `rerun: false`, and had started.
  expect((await tp.status(ids.started)).status).toBe('failed')
  expect(await tp.table('counts')).toEqual({ n: 1013 })

  await tp.run([['send', 'again', { to: 'box' }]])
  expect(await psql(store, 'SELECT value FROM letters ORDER BY seq')).toEqual([
    { value: '"hello"' },
    { value: '"again"' },
  ])
})

test('an upgrade that meets an open transaction lets other writes by, and gives up after timeout', async () => {
  const store = await firstFormat('timeout=1s')
  const [holder, upgrader] = await Promise.all([store, store].map(connection))
  const upgrade = () => migrate(upgrader, readAddress(store), [...MIGRATIONS, 'LOCK TABLE jobs'])
  await holder.query(`BEGIN; DELETE FROM ${schemaOf(store)}.jobs WHERE false`)
  let hasEnded = false
  const refused = failure(upgrade()).finally(() => {
    hasEnded = true
  })
  const waiters = () => psql(store, "SELECT FROM pg_locks WHERE relation = 'jobs'::regclass AND NOT granted")
  while (!hasEnded && (await waiters()).length === 0);
  await psql(store, 'UPDATE jobs SET priority = 1')
  expect((await refused).message).toContain('an open transaction')
  expect(await psql(store, 'SELECT version FROM tpos_format')).toEqual([{ version: 1 }])
  await holder.query('COMMIT')
  await upgrade()
})

test.each([1, 2])('an upgrade from format %i does not deadlock with nodes that keep claiming', async (format) => {
  const store = newSchema('timeout=5s')
  const [upgrader, ...nodes] = await Promise.all([store, store, store].map(connection))
  await migrate(upgrader, readAddress(store), MIGRATIONS.slice(0, format))
  let isUpgraded = false
  // As a claim and a commit do, each takes a weak lock, and then needs a stronger lock or another table.
  const claiming = `SET search_path = ${schemaOf(store)}; SELECT FROM nodes; SELECT FROM jobs FOR UPDATE;
    SELECT pg_sleep(0.002); UPDATE jobs SET lease = 0`
  const loops = nodes.map(async (node) => {
    while (!isUpgraded) await node.query(claiming)
  })
  await migrate(upgrader, readAddress(store)).finally(() => {
    isUpgraded = true
  })
  await Promise.all(loops)
  expect(await psql(store, 'SELECT version FROM tpos_format')).toEqual([{ version: MIGRATIONS.length }])
})
