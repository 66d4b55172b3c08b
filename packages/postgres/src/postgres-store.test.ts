import { join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { root } from '../../../test/support/executive.js'
import { client, emptiable, newSchema, psql, schemaOf } from '../../../test/support/postgres.js'
import { conformance } from '../../store/test/conformance.js'
import { queueConformance } from '../../store/test/queue-conformance.js'
import { readAddress } from './address.js'
import { migrate } from './migrations.js'
import { PostgresStore } from './postgres-store.js'
import { MIGRATIONS } from './sql/formats.js'

const at = (url) => (retention) =>
  new PostgresStore({ address: readAddress(url), retention, entry: join(root, 'dist/postgres-thread.cjs') })

describe('on PostgreSQL', () => conformance(() => at(newSchema()), { isDurable: true }))
describe('the queue on PostgreSQL', () => queueConformance(() => emptiable(at), { isDurable: true, isCluster: true }))

test('migrations run once each though nodes start together, in order, and all or none', async () => {
  const url = newSchema()
  const address = readAddress(url)
  const clients = await Promise.all([1, 2, 3, 4].map(() => client(url)))
  onTestFinished(() => Promise.all(clients.map((each) => each.end())))
  await Promise.all(clients.map((each) => migrate(each, address)))
  await psql(url, "INSERT INTO records VALUES ('t', 'a', '1')")
  const later = [...MIGRATIONS, ...[2, 3].map((n) => `UPDATE records SET value = (value::text || '${n}')::json`)]
  const state = async () => (await psql(url, 'SELECT version, value FROM tpos_format, records'))[0]
  await expect(migrate(clients[0], address, [...later, 'NONSENSE'])).rejects.toThrow('syntax')
  expect(await state()).toEqual({ version: MIGRATIONS.length, value: 1 })
  await Promise.all(clients.map((each) => migrate(each, address, later)))
  expect(await state()).toEqual({ version: later.length, value: 123 })
  await expect(migrate(clients[0], address)).rejects.toThrow('from a newer tpos')
})

test('a commit reads only its own jobs, though the table was analysed while it was all but empty', async () => {
  const url = newSchema()
  const address = readAddress(url)
  const db = await client(url)
  onTestFinished(() => db.end())
  await migrate(db, address)
  await db.query(`SET search_path = ${schemaOf(url)}; ALTER TABLE jobs SET (autovacuum_enabled = false)`)
  const apply = (round) => db.query("SELECT apply($1, 'me', '{}')", [JSON.stringify(round)])
  const job = (id) => ({ u: 0, id, keyword: 'K', priority: 1, steps: 0, terms: '', input: '', state: '' })
  const finish = (id) => apply({ changes: [{ u: 0, id, to: 'done', outcome: '1' }] })
  await apply({ jobs: [job('first')] })
  await db.query('VACUUM ANALYZE jobs')
  await finish('first')
  await apply({ jobs: Array.from({ length: 1000 }, (_, i) => job(`j${i}`)) })
  await db.query('BEGIN')
  await finish('j7')
  const { rows } =
    await db.query(`SELECT status, pg_stat_get_xact_tuples_returned('jobs_pkey'::regclass)::integer AS read
    FROM jobs WHERE id = 'j7'`)
  expect(rows[0].status).toBe('done')
  expect(rows[0].read).toBeLessThan(10)
})
