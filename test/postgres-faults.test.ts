import { once } from 'node:events'
import { inspect } from 'node:util'
import { expect, inject, test } from 'vitest'
import { freePort } from '../scripts/postgres.js'
import { failure, latch, node } from './support/executive.js'
import { faultyLine, newName, newSchema, psql } from './support/postgres.js'
import { newStore, open, program } from './support/store.js'

const add = ['add', 't', 'n', 1]
const withSql = [add, ['query', 'SELECT 1']]

async function behindLine(parameters = 'timeout=1s&lease=1s') {
  const line = await faultyLine(newSchema(parameters))
  const tp = await open({}, { store: line.url })
  const cutOnce = (fate, word = 'commit_rounds', then = () => {}) => {
    line.rule = (text) => {
      if (!text.includes(word)) return undefined
      line.rule = () => undefined
      then()
      return fate
    }
  }
  return { tp, line, cutOnce }
}

test.each(['before', 'after', 'late'])(
  'a commit whose line is cut %s is looked up, and takes effect once',
  async (fate) => {
    const { tp, line, cutOnce } = await behindLine('')
    cutOnce(fate)
    await tp.run([add])
    await line.deliver()
    cutOnce(fate)
    const outcome = await tp.run(withSql).then(
      () => 'committed',
      ({ code }) => code,
    )
    await line.deliver()
    expect([line.cuts, outcome, await tp.table()]).toEqual(
      fate === 'after' ? [2, 'committed', { n: 2 }] : [2, 'STORE_FAILED', { n: 1 }],
    )
  },
)

test.each(['before', 'after'])(
  'if the server stays away after a cut %s, the caller gets IN_DOUBT, and later the truth',
  async (fate) => {
    const { tp, line, cutOnce } = await behindLine()
    const comeBack = async () => {
      line.isDown = false
      line.rule = () => undefined
      await expect.poll(() => tp.table().then(Boolean, () => false), { timeout: 5000 }).toBe(true)
    }
    for (const start of [() => tp.run([add]), () => tp.run(withSql), () => tp.submit('DO', [add])]) {
      cutOnce(fate, 'commit_rounds', () => Object.assign(line, { isDown: true, rule: () => 'before' }))
      const { code, id } = await failure(start())
      expect([code, (await failure(tp.run([add]))).code, await tp.call('ECHO', 1)]).toEqual([
        'IN_DOUBT',
        expect.stringMatching(/STORE_FAILED|IN_DOUBT/),
        1,
      ])
      await comeBack()
      expect(
        await tp.result(id).then(
          () => 'committed',
          (error) => error.code,
        ),
      ).toBe(fate === 'after' ? 'committed' : 'NOT_FOUND')
    }
    expect(await tp.table()).toEqual(fate === 'after' ? { n: 3 } : {})
  },
)

test('jobs whose claim was never answered are given back', async () => {
  const { tp, line, cutOnce } = await behindLine()
  cutOnce('after', 'FROM claim_lanes(')
  const { id } = await tp.submit('ECHO', 1, { delay: 1 })
  expect([await tp.result(id), line.cuts, (await tp.status(id)).attempts]).toEqual([1, 1, 1])
})

test('a server that has gone silent fails calls in bounded time, and the node recovers by itself', async () => {
  const { tp, line } = await behindLine()
  await tp.run([add])
  const { id } = await tp.submit('ECHO', 1, { delay: 500 })
  line.isSilent = true
  const errors = await Promise.all(Array.from({ length: 300 }, () => failure(tp.run([['get', 't', 'n']]))))
  expect(new Set(errors.map(({ code }) => code))).toEqual(new Set(['STORE_FAILED']))
  line.isSilent = false
  line.cutAll()
  await tp.logged('the store is back')
  await expect.poll(() => tp.result(id).catch(() => {}), { timeout: 10_000 }).toBe(1)
})

test('a frozen node loses its jobs and its locks, and cannot commit when it thaws', async () => {
  const store = newSchema('lease=1s')
  const own = `public.${newName()}`
  const gate = latch()
  await psql(store, `CREATE TABLE ${own} AS SELECT 0 AS n`)
  const scripts = [
    [['pause', gate.file], add],
    [
      ['query', `UPDATE ${own} SET n = n + 1`],
      ['pause', gate.file],
    ],
  ]
  const frozen = program(
    store,
    `for (const script of ${JSON.stringify(scripts)}) await tp.submit('DO', script)
    process.stdin.on('data', async () => { await tp.close(); console.log(tp.stats().committed); process.exit() })`,
    { input: null },
  )
  const isLocked = async () =>
    (await psql(store, `SELECT FROM pg_locks WHERE relation = '${own}'::regclass AND mode = 'RowExclusiveLock'`)).length
  await expect.poll(isLocked, { timeout: 20_000 }).toBe(1)
  frozen.child.kill('SIGSTOP')
  const tp = await open({}, { store })
  const ids = (await psql(store, 'SELECT id FROM jobs')).map(({ id }) => id)
  await expect.poll(() => tp.stats().active, { timeout: 10_000 }).toBe(2)
  gate.release()
  await Promise.all(ids.map((id) => tp.result(id)))
  frozen.child.kill('SIGCONT')
  frozen.child.stdin.write('close')
  expect([(await frozen).stdout, await tp.table(), await psql(store, `SELECT n FROM ${own}`)]).toEqual([
    '0\n',
    { n: 1 },
    [{ n: 1 }],
  ])
})

test('a node whose own thread is blocked keeps its lease', async () => {
  const store = newSchema('lease=1s')
  const blocked = program(
    store,
    `const { id } = await tp.submit('DO', [['sleep', 500]])
    while ((await tp.status(id)).status !== 'running');
    console.log(id)
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000)
    await tp.result(id); await tp.close()`,
  )
  const id = `${await once(blocked.child.stdout, 'data')}`.trim()
  const tp = await open({}, { store })
  await tp.result(id)
  expect([(await tp.status(id)).attempts, tp.stats().received, (await blocked).status]).toEqual([1, 0, 0])
})

test('a wrong URL is clear at the start, and no error shows the password', async () => {
  const { host } = new URL(inject('postgres'))
  const used = newSchema()
  await psql(used, `CREATE SCHEMA ${new URL(used).searchParams.get('schema')}; CREATE TABLE mine ()`)
  for (const [store, text] of [
    [`postgres://tpos:hunter2@${host}/postgres`, 'password authentication failed'],
    [`postgresql://tpos:hunter2@127.0.0.1:${await freePort()}/postgres`, 'ECONNREFUSED'],
    [inject('postgres').replace(/postgres$/, 'nowhere'), 'does not exist'],
    [`postgres://tpos:12/hunter2@${host}/postgres`, 'Percent-encode'],
    [`postgres://tpos:hunter2#x@${host}/postgres`, 'Percent-encode'],
    [`postgres:/tpos:hunter2@${host}`, 'must read'],
    [`postgres://tpos:hunter2@${host}/postgres?pool=many`, '`pool`'],
    [`postgres://tpos:hunter2@${host}/postgres?shema=mine`, '"shema"'],
    [`"postgres://tpos:hunter2@${host}/postgres"`, 'a quote'],
    ['host=127.0.0.1 password=hunter2', 'list of settings'],
    [used, 'has other tables'],
  ]) {
    const error = await failure(open({}, { store }))
    expect(error.message).toContain(text)
    expect(inspect(error)).not.toMatch(new RegExp(`hunter2|${new URL(used).password}`))
  }
})

test('tpos migrate moves all of a store, and only into an empty one', async () => {
  const [file, store] = [newStore(), newSchema()]
  const migrate = (from = file) => node(['dist/cli.js', 'migrate', from, store])
  const old = await open({}, { store: file })
  const records = { '': new Date(7), "é'\\😀$j$": 'nul\0 \ud800', n: 2n ** 70n }
  const script = [
    ...Object.entries(records).map(([key, value]) => ['put', 't', key, value]),
    ['send', 1, { to: 'box' }],
    ['send', 2, { to: 'box' }],
    ['value', 'first'],
  ]
  await old.run(script, { key: 'k' })
  await (await old.connect({ user: 'ann' })).begin('DO', [['ask', 'sure?', 'REPLY', 'kept']])
  const failed = await old.submit('DO', [['fail', 'no']], { user: 'ann' })
  await failure(old.result(failed.id))
  const later = await old.submit('ECHO', 'later', { delay: '1h', priority: 7 })
  const before = await Promise.all([failed, later].map(({ id }) => old.status(id)))
  expect((await migrate()).stderr).toContain('STORE_LOCKED')
  await old.close()
  const gate = latch()
  const { stdout } = await program(
    file,
    `const { id } = await tp.submit('DO', [['pause', ${JSON.stringify(gate.file)}], ['value', 'resumed']])
    while ((await tp.status(id)).status !== 'running');
    console.log(id); process.kill(process.pid, 'SIGKILL')`,
  )
  gate.release()

  expect([(await migrate('nowhere.db')).status, (await migrate()).stdout, (await migrate()).stderr]).toEqual([
    2,
    expect.stringContaining('records: 3'),
    expect.stringContaining('has data already'),
  ])
  const tp = await open({}, { store })
  await tp.run([['send', 3, { to: 'box' }]])
  const mail = tp.mailbox('box')
  expect([
    await tp.table(),
    await tp.run(script, { key: 'k' }),
    tp.stats().repeats,
    await tp.result(stdout.trim()),
  ]).toEqual([records, ['first'], 1, ['resumed']])
  expect(await Promise.all([failed, later].map(({ id }) => tp.status(id)))).toEqual(before)
  for (const n of [1, 2, 3]) expect((await mail.next()).value.value).toBe(n)
  expect((await (await tp.connect({ user: 'ann' })).answer('yes')).reply).toEqual(['yes', 'kept'])
})
