import { join } from 'node:path'
import { createExecutive, type Executive } from 'tpos'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { begin, failure, root } from './support/executive.js'
import { connection, newName, newSchema, psql } from './support/postgres.js'

// Only away from UTC does it show who has parsed a timestamp without a zone.
process.env.TZ = 'Asia/Tokyo'

const own = newName()
const store = newSchema()
let tp: Executive

beforeAll(async () => {
  await psql(
    store,
    `CREATE SCHEMA ${own}; CREATE TABLE ${own}.authors (id int PRIMARY KEY, name text, sold int);
    CREATE TABLE ${own}.books (id serial PRIMARY KEY, author int REFERENCES ${own}.authors, name text, at timestamptz, local timestamp, day date, tags jsonb);
    INSERT INTO ${own}.authors VALUES (1, 'first', 0), (2, 'second', 0)`,
  )
  const processors = [{ module: join(root, 'test/fixtures/builders.js'), options: own, isolation: 'process' }]
  tp = await createExecutive({ processors, store, core: '1GiB' })
})
afterAll(() => tp.close())

describe.each(['kysely', 'drizzle'])('%s', (builder) => {
  const run = (...step) => tp.call('DO', [builder, ...step])

  test('an insert returns its row with its dates, and a join keeps columns of one name apart', async () => {
    const at = new Date('2024-02-29T23:30:00.123Z')
    const book = { author: 2, name: "x'); --$1", at, local: at, day: '2024-02-29', tags: { a: [1] } }
    const [row] = await run('insert', book)
    // Each builder gives a `date` as it does on a client of pg.
    expect(row).toEqual({
      ...book,
      id: expect.any(Number),
      day: builder === 'drizzle' ? book.day : new Date(2024, 1, 29),
    })
    expect(await run('join', row.id)).toEqual([{ book: book.name, author: 'second' }])
    expect(await run('insert', { author: 1 })).toMatchObject([{ name: null, at: null, day: null, tags: null }])
  })

  test('an update counts its rows', async () => {
    expect([await run('setSold', 1, 0), await run('setSold', 3, 0)]).toEqual([2, 0])
  })

  test('a throw rolls the statements back, and a failed statement has its code', async () => {
    expect((await failure(tp.call('FAIL', [builder, { name: 'lost' }]))).message).toBe('after the insert')
    expect(await psql(store, `SELECT FROM ${own}.books WHERE name = 'lost'`)).toEqual([])
    expect(await failure(run('insert', { author: 9 }))).toMatchObject({ name: 'SqlError', code: '23503' })
  })

  test('a conflict runs the unit again, and its rows and records commit once', async () => {
    const other = await connection(store)
    await other.query('SELECT pg_advisory_lock(hashtext($1))', [own])
    const { outcome } = await begin(tp, 'SELL', [builder, 2])
    await run('setSold', 2, 10)
    await other.query('SELECT pg_advisory_unlock_all()')
    expect([await outcome, await run('sold', 2)]).toEqual([[2, 1], 11])
  })

  test('a transaction of its own is refused, with the reason', async () => {
    const { code, message } = await failure(run('transaction'))
    expect([code, message]).toEqual(['BAD_CONFIG', expect.stringContaining('without `db.transaction()`')])
  })
})

test('`query` answers as a client of pg does', async () => {
  const text = 'SELECT $1::int AS n, 2 AS n'
  const fields = [1, 2].map(() => ({ name: 'n', dataTypeID: 23 }))
  expect(await tp.call('QUERY', [text, [1]])).toEqual({ rows: [{ n: 2 }], rowCount: 1, command: 'SELECT', fields })
  expect((await tp.call('QUERY', [{ text, values: [1], rowMode: 'array' }])).rows).toEqual([[1, 2]])
})

test('`query` refuses what the tag refuses, and what is no statement', async () => {
  for (const [given, code] of [
    [['/* x */ commit'], 'BAD_CONFIG'],
    [[{ text: 'SET search_path = x' }], 'BAD_CONFIG'],
    [['SELECT 1; COMMIT'], '42601'],
    [['SELECT $1', [undefined]], 'BAD_VALUE'],
    [['SELECT 1\0'], 'BAD_VALUE'],
    [['SELECT $1', Array(65_536).fill(1)], 'TOO_LARGE'],
    [['SELECT $1', 1], 'BAD_CONFIG'],
    [[], 'BAD_CONFIG'],
    [[{ text: "SELECT repeat('x', 1e6::int) FROM generate_series(1, 100)", rowMode: 'array' }], 'TOO_LARGE'],
  ])
    expect((await failure(tp.call('QUERY', given))).code).toBe(code)
  expect((await failure(tp.call('CURSOR'))).message).toContain('cursor')
})
