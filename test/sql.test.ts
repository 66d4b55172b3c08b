import { expect, onTestFinished, test } from 'vitest'
import { failure, latch } from './support/executive.js'
import { client } from './support/postgres.js'
import { site } from './support/sql-site.js'
import { open } from './support/store.js'

test('SQL commits with the records, jobs and key of its unit and of its members, or not at all', async () => {
  const { tp, query, rows } = await site()
  const odd = "x'); DROP TABLE y; --$1"
  const work = [
    query('INSERT INTO OWN VALUES (?, ?)', odd, 5),
    ['spawn', 'DO', [query("UPDATE OWN SET n = n + 1 WHERE id = 'a'")]],
    ['add', 't', 'n', 1],
    ['submit', 'DO', [['add', 't', 'job', 1]]],
  ]
  await failure(tp.run([...work, ['fail', 'no']], { key: 'k' }))
  await tp.run([['put', 't', 'text', 'x']])
  expect((await failure(tp.run([...work, ['add', 't', 'text', 1]]))).code).toBe('BAD_VALUE')
  expect(await rows()).toEqual({ a: 0, b: 0 })
  for (const _ of [1, 2])
    expect(await tp.run(work, { key: 'k' })).toEqual([{ rows: [], rowCount: 1 }, [{ rows: [], rowCount: 1 }]])
  expect(await rows()).toEqual({ a: 1, b: 0, [odd]: 5 })
  await expect.poll(tp.table).toEqual({ n: 1, job: 1, text: 'x' })
})

test('values keep their types', async () => {
  const { tp, query } = await site()
  const values = [new Date(7), Buffer.from([0, 255]), { a: [1] }, [1, 2], 2n ** 60n, null]
  const [{ rows }] = await tp.run([
    query(
      "SELECT ?::timestamptz a, ?::bytea b, ?::jsonb c, ?::int[] d, ?::bigint e, ?::text f, '1 day'::interval g, ARRAY[12345678901234567890.12] h",
      ...values,
    ),
  ])
  expect(Object.values(rows[0])).toEqual([...values.with(4, `${2n ** 60n}`), '1 day', ['12345678901234567890.12']])
})

test('a statement that fails takes its unit with it, whether it is caught, not awaited or deferred', async () => {
  const { tp, query, rows } = await site()
  const first = [['put', 't', 'a', 1], query('UPDATE OWN SET n = 1')]
  const twice = query("INSERT INTO OWN VALUES ('a')")
  for (const step of [twice, ['attempt', twice], ['detach', ['attempt', twice]], query('UPDATE OWN SET twin = 1')]) {
    const script = step[0] === 'detach' ? [...first, step, ['value', 1]] : [...first, step]
    expect(await failure(tp.run(script))).toMatchObject({ code: '23505', constraint: expect.any(String) })
  }
  expect([await rows(), await tp.table()]).toEqual([{ a: 0, b: 0 }, {}])
})

test('what would end the transaction, or cannot be sent, is refused', async () => {
  const { tp, query } = await site()
  const codeOf = async (step, keyword = 'DO') => (await failure(tp.call(keyword, [step]))).code
  for (const text of [
    'COMMIT',
    ' /* a /* b */ */ ;rollback',
    '-- x\nEND',
    'SET search_path = x',
    'SET LOCAL transaction_isolation = x',
  ])
    expect(await codeOf(query(text))).toBe('BAD_CONFIG')
  expect(await codeOf(['sql', 'SELECT 1'])).toBe('BAD_CONFIG')
  expect(await codeOf(query('SELECT 1; COMMIT'))).toBe('42601')
  expect(await codeOf(query('SELECT ?', undefined))).toBe('BAD_VALUE')
  expect(await codeOf(query('SELECT generate_series(1, 1e9)'), 'SMALL')).toBe('TOO_LARGE')
  expect(await tp.run([query('SET LOCAL search_path = public')])).toHaveLength(1)
  const { code, message } = await failure((await open()).run([query('SELECT 1')]))
  expect([code, message]).toEqual(['BAD_CONFIG', expect.stringContaining('needs PostgreSQL')])
})

test('serialization failures and deadlocks are unseen by the caller, also beside units without SQL', async () => {
  const { all, query, rows } = await site(2, 'pool=4')
  const step = (id) => query('UPDATE OWN SET n = n + 1 WHERE id = ?', id)
  const deadlock = [
    [step('a'), ['sleep', 50], step('b')],
    [step('b'), ['sleep', 50], step('a')],
  ]
  await Promise.all(deadlock.map((script, i) => all[i].run(script)))
  const scripts = [[step('a'), ['increase', 't', 'n']], [['increase', 't', 'n']], [step('b'), ['add', 't', 'n', 1]]]
  await Promise.all(Array.from({ length: 150 }, (_, i) => all[i % 2].run(scripts[i % 3])))
  expect([await rows(), await all[0].table()]).toEqual([{ a: 52, b: 52 }, { n: 150 }])
})

test('a unit with SQL sees that a range has changed since its snapshot', async () => {
  const { all, query } = await site(2)
  const staged = await all[0].stage([query('SELECT 1'), ['scan', 't']], [['put', 'u', 'a', 1]])
  await all[1].run([['put', 't', 'b', 1]])
  expect((await staged.go())[1]).toEqual([['b', 1]])
})

test('a unit that is stopped or loses its copy leaves no transaction open, and its connection serves the next', async () => {
  const { tp, query, rows, openTransactions } = await site(1, 'pool=1')
  const update = query('UPDATE OWN SET n = n + 1')
  const stops = [
    [['loop'], 'TIMEOUT'],
    [['exit'], 'CRASHED'],
    [query('SELECT pg_sleep(600)'), 'TIMEOUT'],
    [['pause', latch().file], 'TIMEOUT'],
  ]
  for (const [step, code] of stops) {
    expect((await failure(tp.run([update, step], { timeout: code === 'TIMEOUT' ? 300 : undefined }))).code).toBe(code)
    await expect.poll(openTransactions).toEqual([])
  }
  const holder = await tp.stage([update])
  expect((await failure(tp.run([update], { timeout: 50 }))).code).toBe('TIMEOUT')
  await holder.go()
  await tp.run([update])
  expect(await rows()).toEqual({ a: 2, b: 2 })
})

test("submit joins the application's own transaction", async () => {
  const { tp } = await site()
  const mine = await client(tp.store)
  onTestFinished(() => mine.end())
  const submit = (n, options) => tp.submit('DO', [['add', 't', 'n', n]], { client: mine, ...options })
  await mine.query('BEGIN')
  const lost = await submit(100)
  await mine.query('ROLLBACK; BEGIN')
  const [{ id }, again] = [await submit(1, { key: 'k' }), await submit(1, { key: 'k' })]
  expect([again.id, (await failure(submit(2, { key: 'k' }))).code, (await failure(tp.status(id))).code]).toEqual([
    id,
    'KEY_REUSED',
    'NOT_FOUND',
  ])
  await mine.query('COMMIT')
  await tp.result(id)
  expect([await tp.table(), (await failure(tp.status(lost.id))).code]).toEqual([{ n: 1 }, 'NOT_FOUND'])
  expect((await failure((await open()).submit('ECHO', 1, { client: mine }))).message).toContain('needs PostgreSQL')
})

test.each(['COMMIT', 'ROLLBACK'])(
  "a key in the application's open transaction holds up only its repeats, until %s",
  async (end) => {
    const { tp } = await site()
    const mine = await client(tp.store)
    onTestFinished(() => mine.end())
    const add = (name) => [['add', 't', name, 1]]
    await mine.query('BEGIN')
    for (const key of ['a', 'b']) await tp.submit('DO', add(key), { client: mine, key })
    const repeats = Promise.all([
      tp.run(add('a'), { key: 'a' }),
      tp.submit('DO', add('b'), { key: 'b' }).then(({ id }) => tp.result(id)),
    ])
    for (let i = 0; i < 10; i++) await tp.result((await tp.submit('DO', add('other'), { key: `${i}` })).id)
    expect(await tp.table()).toEqual({ other: 10 })
    await mine.query(end)
    await repeats
    expect(await tp.table()).toEqual({ a: 1, b: 1, other: 10 })
  },
)
