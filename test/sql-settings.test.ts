import { expect, onTestFinished, test } from 'vitest'
import { failure } from './support/executive.js'
import { client, newName, newSchema, psql } from './support/postgres.js'
import { site } from './support/sql-site.js'
import { open } from './support/store.js'

const query = (text, ...values) => ['query', text, ...values]

/** A node whose role has settings of its own. */
async function nodeWith(settings) {
  const url = new URL(newSchema())
  const role = newName()
  const altering = Object.entries(settings).map(([name, value]) => `ALTER ROLE ${role} SET ${name} = '${value}'`)
  await psql(
    url.href,
    `CREATE ROLE ${role} LOGIN PASSWORD '${url.password}'; GRANT CREATE ON DATABASE postgres TO ${role}; ${altering.join(';')}`,
  )
  const admin = url.href
  url.username = role
  return { tp: await open({}, { store: url.href }), role, admin }
}

test("the role's formats change no value", async () => {
  const { tp } = await nodeWith({
    DateStyle: 'SQL, DMY',
    IntervalStyle: 'iso_8601',
    extra_float_digits: -10,
    bytea_output: 'escape',
    array_nulls: 'off',
    TimeZone: 'Asia/Kathmandu',
    standard_conforming_strings: 'off',
    default_transaction_isolation: 'repeatable read',
  })
  const values = [new Date(7), 0.1 + 0.2, Buffer.from([0, 92, 255]), ['a', null], '1 day']
  const [{ rows }] = await tp.run([
    query(
      "SELECT ?::timestamptz a, ?::float8 b, ?::bytea c, ?::text[] d, ?::interval e, '02/03/2020'::date::text f",
      ...values,
    ),
    ['put', 't', "\\'", "\\'"],
  ])
  expect([Object.values(rows[0]), await tp.table()]).toEqual([[...values, '2020-03-02'], { "\\'": "\\'" }])
})

test("the role's timeouts give their reason, and bind only the unit's own statements", async () => {
  const { tp, admin } = await nodeWith({
    statement_timeout: '400ms',
    lock_timeout: '1ms',
    idle_in_transaction_session_timeout: '400ms',
  })
  const mine = await client(admin)
  onTestFinished(() => mine.end())
  const schema = new URL(admin).searchParams.get('schema')
  const [slow, idle] = await Promise.all([
    failure(tp.run([query('SELECT pg_sleep(600)')])),
    failure(tp.run([query('SELECT 1'), ['sleep', 800], query('SELECT 1')])),
  ])
  expect([slow.code, idle.code]).toEqual(['57014', '25P03'])
  const isAwaited = async () =>
    (
      await psql(
        admin,
        `SELECT FROM pg_locks WHERE NOT granted AND relation::regclass::text LIKE '%_turn' AND relation::regclass::text NOT LIKE '%.%'`,
      )
    ).length
  for (const turn of ['sql_turn', 'record_turn']) {
    await mine.query(`BEGIN; LOCK TABLE ${schema}.${turn}`)
    const call = tp.run([query('SELECT 1'), ['add', 't', 'n', 1]])
    await expect.poll(isAwaited).toBe(1)
    await mine.query('COMMIT')
    await call
  }
  expect(await tp.table()).toEqual({ n: 2 })
})

test('a statement is ended with its unit, whatever digits the role prefers', async () => {
  const { tp, role, admin } = await nodeWith({ extra_float_digits: -10 })
  const running = async () =>
    (await psql(admin, `SELECT FROM pg_stat_activity WHERE usename = '${role}' AND wait_event = 'PgSleep'`)).length
  const stop = new AbortController()
  const outcome = failure(tp.run([query('SELECT pg_sleep(600)')], { signal: stop.signal }))
  await expect.poll(running, { timeout: 5000 }).toBe(1)
  stop.abort()
  await outcome
  await expect.poll(running, { timeout: 5000 }).toBe(0)
})

test("SET LOCAL binds the unit's statements, and not tpos's", async () => {
  const { tp } = await site()
  const role = newName()
  await psql(tp.store, `CREATE ROLE ${role}`)
  const who = query('SELECT current_user AS name')
  const settings = [`ROLE ${role}`, `SESSION AUTHORIZATION ${role}`, "search_path = ''", 'enable_tidscan = off']
  const names = []
  for (const setting of settings) {
    const script = [query(`SET LOCAL ${setting}`), who, ['increase', 't', 'n'], ['send', 1, { to: 'box' }]]
    expect((await failure(tp.run([...script, ['fail', 'no']]))).message).toBe('no')
    names.push((await tp.result((await tp.submit('DO', script, { key: setting })).id))[1].rows[0].name)
  }
  expect([names, await tp.table()]).toEqual([[role, role, 'tpos', 'tpos'], { n: 4 }])
})

test('what would garble a value, or hang the connection, fails its unit', async () => {
  const { tp, query } = await site()
  const messageOf = async (...script) => (await failure(tp.run([...script, ['put', 't', 'a', 'é']]))).message
  expect(await messageOf(query('SET LOCAL DateStyle = German'), query('SELECT now()'))).toContain('DateStyle')
  expect(await messageOf(query('SET LOCAL client_encoding = LATIN1'))).toContain('client_encoding')
  expect(await messageOf(query('COPY OWN FROM STDIN'))).toContain('COPY')
  expect(await tp.table()).toEqual({})
})
