import { expect, inject, test } from 'vitest'
import { readAddress } from '../packages/postgres/src/address.js'
import { migrate } from '../packages/postgres/src/migrations.js'
import { MIGRATIONS } from '../packages/postgres/src/sql/formats.js'
import { failure } from './support/executive.js'
import { connection, newDatabase, newName, newSchema, psql, schemaOf } from './support/postgres.js'
import { open } from './support/store.js'

const put = (tp, value) => tp.run([['put', 't', 'k', value]])
const firstFormat = async (url) => migrate(await connection(url), readAddress(url), MIGRATIONS.slice(0, 1))

test.each(['first', 'latest'])(
  'a renamed schema of the %s format leaves the one with its old name alone',
  async (format) => {
    const [live, staging] = [newSchema(), newSchema()]
    if (format === 'first') await firstFormat(live)
    else await (await open({}, { store: live })).close()
    await psql(
      live,
      `CREATE FUNCTION mine() RETURNS int LANGUAGE sql SET search_path = public RETURN 1;
    ALTER SCHEMA ${schemaOf(live)} RENAME TO ${schemaOf(staging)}`,
    )
    const [one, other] = await Promise.all([live, staging, staging].map((store) => open({}, { store })))
    await put(one, 'live')
    const { id } = await other.submit('DO', [['put', 't', 'k', 'staging']], { client: await connection(staging) })
    await other.result(id)
    expect([await one.table(), await other.table()]).toEqual([{ k: 'live' }, { k: 'staging' }])
    const paths = `SELECT DISTINCT setting FROM pg_proc, unnest(proconfig) setting
      WHERE pronamespace = current_schema()::regnamespace AND proname <> 'mine' AND setting LIKE 'search_path=%'`
    expect(await psql(staging, paths)).toEqual([{ setting: `search_path=${schemaOf(staging)}, pg_temp` }])
    const mine = `SELECT proconfig FROM pg_proc WHERE oid = 'mine'::regproc`
    expect(await psql(staging, mine)).toEqual([{ proconfig: ['search_path=public'] }])
  },
)

test('a node whose schema is swapped for another touches neither, until a node starts on it', async () => {
  const [blue, green] = [newSchema(), newSchema()]
  const [tp, other] = await Promise.all([blue, green].map((store) => open({}, { store })))
  await put(tp, 'blue')
  await other.close()
  const [one, two, spare] = [schemaOf(blue), schemaOf(green), newName()]
  const rename = (from, to) => `ALTER SCHEMA ${from} RENAME TO ${to};`
  await psql(blue, rename(one, spare) + rename(two, one) + rename(spare, two))
  const client = await connection(blue)
  for (const work of [() => put(tp, 'lost'), tp.table, () => tp.submit('DO', [], { client })])
    expect((await failure(work())).message).toContain('has been renamed')
  await open({}, { store: blue })
  await put(tp, 'new')
  const values = await Promise.all([blue, green].map((store) => psql(store, 'SELECT value FROM records')))
  expect(values).toEqual([[{ value: 'new' }], [{ value: 'blue' }]])
})

test.each(['schema', 'database'])(
  'a copy in another %s ends no transaction of the nodes that it lists',
  async (where) => {
    const made = where === 'schema' ? newSchema() : await newDatabase()
    const copy = where === 'schema' ? newSchema() : made
    const node = newName()
    await (await open({}, { store: made })).close()
    await psql(made, `INSERT INTO nodes VALUES ('${node}', 0)`)
    if (copy !== made) await psql(made, `ALTER SCHEMA ${schemaOf(made)} RENAME TO ${schemaOf(copy)}`)
    const original = await connection(inject('postgres'))
    await original.query(`SET application_name = 'tpos ${node}'; BEGIN`)
    await open({}, { store: copy })
    expect((await original.query('COMMIT')).command).toBe('COMMIT')
  },
)

test.each(['before', 'after'])(
  'a publication of all tables that is made %s the schema stops no write',
  async (when) => {
    const store = await newDatabase()
    if (when === 'after') await firstFormat(store)
    await psql(store, 'CREATE PUBLICATION everything FOR ALL TABLES')
    const tp = await open({}, { store })
    await tp.result((await tp.submit('DO', [['put', 't', 'k', 1]], { key: 'once' })).id)
    await tp.result(
      (
        await tp.submit('ONCE', [
          ['query', 'SELECT 1'],
          ['increase', 't', 'k'],
        ])
      ).id,
    )
    expect(await tp.table()).toEqual({ k: 2 })
    await tp.close()
    const tables = await psql(
      store,
      "SELECT relname FROM pg_class WHERE relnamespace = 'tpos'::regnamespace AND relkind = 'r' AND relnatts > 0",
    )
    for (const { relname } of tables) await psql(store, `DELETE FROM ${relname} WHERE false`)
    expect(tables.length).toBeGreaterThan(5)
  },
)
