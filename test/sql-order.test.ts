import { describe, expect, onTestFinished, test } from 'vitest'
import { failure } from './support/executive.js'
import { client, faultyLine, newSchema, psql, schemaOf } from './support/postgres.js'
import { site } from './support/sql-site.js'
import { notebook, open, program, scripted } from './support/store.js'

const times = (count, work) => Promise.all(Array.from({ length: count }, (_, i) => work(i)))
const attempt = ['read', 'attempt']
const rowOf = (n) => ({ rows: [{ n }], rowCount: 1 })

describe('rows and records are in one order', () => {
  test('a unit that uses records does not commit on a row that has changed', async () => {
    const { all, query } = await site(2)
    const read = query("SELECT n FROM OWN WHERE id = 'a'")
    for (const [n, step] of [
      ['put', 't', 'a', 1],
      ['add', 't', 'n', 1],
      ['get', 't', 'b'],
      ['send', 1, { to: 'box' }],
    ].entries()) {
      const staged = await all[0].stage([read], [step])
      await all[1].run([query("UPDATE OWN SET n = n + 1 WHERE id = 'a'")])
      expect((await staged.go())[0]).toEqual(rowOf(n + 1))
    }
    // Nothing can tell that a unit with only SQL did not come first.
    const staged = await all[0].stage([read], [attempt])
    await all[1].run([query("UPDATE OWN SET n = 0 WHERE id = 'a'")])
    expect(await staged.go()).toEqual([rowOf(4), 1])
  })

  test('no error comes of an old row beside a new record', async () => {
    const { tp, query } = await site()
    const read = query("SELECT n FROM OWN WHERE id = 'a'")
    const onlyFirst = (step) => ['onAttempt', 1, step]
    for (const [n, step] of [['fail', 'torn'], ['abort', 'torn'], query('SELECT 1 / 0')].entries()) {
      const staged = await tp.stage([read], [['get', 't', 'n'], onlyFirst(step)])
      await tp.run([query("UPDATE OWN SET n = n + 1 WHERE id = 'a'"), ['add', 't', 'n', 1]])
      expect(await staged.go()).toEqual([rowOf(n + 1), n + 1])
    }
    expect((await failure(tp.run([read, ['get', 't', 'n'], onlyFirst(['fail', 'true'])]))).message).toBe('true')
  })

  test('a unit that fails leaves no row, and does not wait for a statement under way', async () => {
    const { tp, query, rows, openTransactions } = await site()
    const slow = ['detach', ['attempt', query('SELECT pg_sleep(600)')]]
    const script = [query('UPDATE OWN SET n = 1'), slow, ['get', 't', 'a'], ['fail', 'no']]
    expect([(await failure(tp.run(script))).message, await rows()]).toEqual(['no', { a: 0, b: 0 }])
    await expect.poll(openTransactions).toEqual([])
  })

  test('the records of a unit are seen as soon as its rows, though its node does nothing more', async () => {
    const store = newSchema()
    const line = await faultyLine(store)
    const tp = await open({}, { store: line.url })
    line.rule = (text) => (/SELECT (fold|tidy_after_sql)\(/.test(text) ? 'before' : undefined)
    const mixed = [
      ['query', 'SELECT 1'],
      ['add', 't', 'n', 1],
    ]
    await tp.run(mixed)
    expect(await psql(store, 'SELECT key FROM records')).toEqual([])
    expect(await tp.table()).toEqual({ n: 1 })
    for (const script of [mixed, mixed, [['put', 't', 'n', 10]], mixed]) await tp.run(script)
    line.rule = () => undefined
    await expect.poll(() => psql(store, 'SELECT value FROM records'), { timeout: 5000 }).toEqual([{ value: 11 }])
  })

  test('a unit whose second connection is lost does not commit', async () => {
    const { tp, query } = await site()
    const mine = await client(tp.store)
    onTestFinished(() => mine.end())
    const witnessed = `${schemaOf(tp.store)}.witnessed`
    const locks = `FROM pg_locks WHERE relation = '${witnessed}'::regclass`
    await mine.query(`BEGIN; LOCK TABLE ${witnessed} IN SHARE MODE`)
    const outcome = failure(tp.run([query('SELECT 1'), ['put', 't', 'a', 1]]))
    await expect
      .poll(async () => (await mine.query(`SELECT ${locks} AND NOT granted`)).rowCount, { timeout: 5000 })
      .toBe(1)
    await mine.query(`SELECT pg_terminate_backend(pid, 5000) ${locks} AND mode = 'AccessShareLock'; COMMIT`)
    expect([(await outcome).code, await tp.table()]).toEqual(['STORE_FAILED', {}])
  })
})

describe('units that share no row do not collide', () => {
  test('with adds, keys, follow-up jobs and mail, as calls and as jobs', async () => {
    const { all, query, rows } = await site(2)
    const extras = (i) => [
      [],
      [['add', 't', 'n', 1]],
      [['put', 'last', 'i', i]],
      [['submit', 'ECHO', 1, { key: 'same' }]],
      [['send', i, { to: 'box' }]],
    ]
    const attempts = await times(40, async (i) => {
      const tp = all[i % 2]
      const script = [query('INSERT INTO OWN VALUES (?)', `${i}`), ...extras(i)[i % 5], attempt]
      const keyword = i % 4 < 2 ? 'ONCE' : 'DO'
      if (i < 20) return (await tp.call(keyword, script, { key: `${i}` })).at(-1)
      return (await tp.result((await tp.submit(keyword, script)).id)).at(-1)
    })
    expect([new Set(attempts), Object.keys(await rows()).length]).toEqual([new Set([1]), 42])
    expect(await all[0].table()).toEqual({ n: 8 })
  })

  test('when a job runs SQL and then spawns a member that runs once', async () => {
    const { tp, query } = await site()
    const { id } = await tp.submit('DO', [query('SELECT 1'), ['spawn', 'ONCE', [attempt]]])
    expect((await tp.result(id))[1]).toEqual([1])
    await expect.poll(() => psql(tp.store, 'SELECT FROM start_marks'), { timeout: 5000 }).toEqual([])
  })
})

describe('a handler that runs once is not started again', () => {
  test('after a row that it read has changed', async () => {
    const { tp, query, rows } = await site()
    const { file, read } = notebook()
    const update = query("UPDATE OWN SET n = n + 1 WHERE id = 'a'")
    const note = ['note', file, 'ran']
    for (const [keyword, first] of [
      ['ONCE', note],
      ['DO', ['spawn', 'ONCE', [note]]],
    ]) {
      const staged = await tp.stage([query('SELECT n FROM OWN'), first], [update], { keyword })
      await tp.run([update])
      expect((await staged.go()).code).toBe('CONFLICT')
    }
    expect([read(), await rows()]).toEqual([['ran', 'ran'], { a: 2, b: 0 }])
  })

  test('after a conflict that changes none of its results, from which its statements recover', async () => {
    const { tp, query, rows } = await site()
    const { file, read } = notebook()
    const step = (id) => query('UPDATE OWN SET n = n + 1 WHERE id = ?', id)
    // Without an index on `n`, this reads the whole table as far as PostgreSQL can tell.
    const before = [query('SELECT id FROM OWN WHERE n < 0'), ['get', 't', 'a'], step('a'), ['note', file, 'ran']]
    const outcomes = []
    for (const last of [step('b'), ['add', 't', 'n', 1], ['fail', 'its own']]) {
      const staged = await tp.stage(before, [last, attempt], { keyword: 'ONCE' })
      await tp.run([step('b')])
      const outcome = await staged.go()
      outcomes.push(outcome.message ?? outcome.at(-1))
    }
    expect([outcomes, read().length]).toEqual([[1, 1, 'its own'], 3])
    expect([await rows(), await tp.table()]).toEqual([{ a: 2, b: 4 }, { n: 1 }])
  })

  test('after a kill, when it was spawned after SQL', async () => {
    const store = newSchema('lease=1s')
    const { file, read } = notebook()
    const script = [['query', 'SELECT 1'], ['spawn', 'ONCE', [['note', file, 'ran']]], ['killHost']]
    await program(store, `await tp.submit('DO', ${JSON.stringify(script)})`)
    const [{ id }] = await psql(store, 'SELECT id FROM jobs')
    await psql(store, 'UPDATE nodes SET expires_at = 0')
    const tp = await open({}, { store })
    expect([(await failure(tp.result(id))).code, read()]).toEqual(['INTERRUPTED', ['ran']])
  })
})

describe('a member that waits for a seat whose holder waits for the chain', () => {
  const small = { module: scripted, prefix: 'b.', concurrency: 1, maxCopies: 1 }

  test.each([
    ['its connection', 'pool=1', 'SELECT 1'],
    ['its lock', '', "UPDATE OWN SET n = n + 1 WHERE id = 'a'"],
  ])('for %s is a lockup, which one restart ends', async (_, parameters, text) => {
    const { tp, query } = await site(1, parameters, { processors: [scripted, small] })
    const lockUp = async (keyword) => {
      const parent = await tp.stage(
        [query(text)],
        [
          ['spawn', 'b.DO', []],
          ['value', 'parent'],
        ],
        { keyword },
      )
      const holder = await tp.stage([], [query(text), ['value', 'holder']], { keyword: `b.${keyword}` })
      return (await Promise.all([parent.go(), holder.go()])).map((outcome) => outcome.code ?? outcome.at(-1))
    }
    expect([await lockUp('DO'), tp.stats().lockups]).toEqual([['parent', 'holder'], 1])
    expect(await lockUp('ONCE')).toEqual(['parent', 'LOCKUP'])
  })
})
