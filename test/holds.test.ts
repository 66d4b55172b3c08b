import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { folder } from './support/executive.js'
import { client, faultyLine, newSchema, nodes, psql, schemaOf } from './support/postgres.js'
import { open } from './support/store.js'

const holdsIn = (store) => async () => (await psql(store, 'SELECT FROM holds')).length

/** Starts a unit that loses twice, so that its third run asks for a hold. `beforeHold` comes just ahead of that. */
function loseTwice(tp, other, beforeHold, options = {}) {
  const file = join(folder(), 'go')
  let runs = 0
  const onProgress = async () => {
    const run = ++runs
    if (run > 2) return
    await other.run([['add', 't', 'n', 1]])
    if (run === 2) await beforeHold()
    writeFileSync(`${file}${run}`, '')
  }
  return tp
    .run(
      [
        ['get', 't', 'n'],
        ['pauseEach', file],
        ['fail', 'stale'],
      ],
      { ...options, onProgress },
    )
    .catch((error) => error)
}

test('a hold that is released before it has been taken does not stay', async () => {
  const [a, b] = await nodes(2)
  const mine = await client(a.store)
  onTestFinished(() => mine.end())
  const turn = `${schemaOf(a.store)}.record_turn`
  const waiters = async () =>
    (await psql(a.store, `SELECT FROM pg_locks WHERE NOT granted AND relation = '${turn}'::regclass`)).length
  const stop = new AbortController()
  const outcome = loseTwice(a, b, () => mine.query(`BEGIN; LOCK TABLE ${turn}`), { signal: stop.signal })
  await expect.poll(waiters, { timeout: 5000 }).toBe(1)
  stop.abort()
  await outcome
  await a.run([['get', 't', 'n']])
  await mine.query('COMMIT')
  await b.run([['add', 't', 'n', 1]], { deadline: '5s' })
  await expect.poll(holdsIn(a.store)).toBe(0)
})

test('a hold that reaches the server after its connection was lost does not stay', async () => {
  const store = newSchema('lease=1s')
  const line = await faultyLine(store)
  const [a, b] = await Promise.all([open({}, { store: line.url }), open({}, { store })])
  const stop = new AbortController()
  line.rule = (text) => (line.cuts === 0 && text.includes('INSERT INTO holds') ? 'late' : undefined)
  const outcome = loseTwice(a, b, () => {}, { signal: stop.signal })
  await expect.poll(holdsIn(store), { timeout: 5000 }).toBe(1)
  stop.abort()
  await outcome
  await expect.poll(holdsIn(store)).toBe(0)
  await line.deliver()
  await expect.poll(holdsIn(store), { timeout: 5000 }).toBe(0)
})

test('a write without a read waits only for the holds that came before it', async () => {
  const [tp] = await nodes(1)
  const hold = (rank) => `INSERT INTO holds SELECT id, ${rank}, 't', 'n', false FROM nodes`
  for (const first of [[], [['query', 'SELECT 1']]]) {
    await psql(tp.store, `DELETE FROM holds; ${hold(1)}`)
    let isDone = false
    const write = tp.run([...first, ['add', 't', 'n', 1]], { deadline: '5s' }).finally(() => {
      isDone = true
    })
    for (let i = 0; i < 5; i++) await tp.run([...first, ['add', 't', 'other', 1]])
    expect(isDone).toBe(false)
    // The record passes from one holder to the next, and is never free.
    await psql(tp.store, `${hold((Date.now() + 60_000) * 1024)}; DELETE FROM holds WHERE rank = 1`)
    await write
  }
  expect(await tp.table()).toEqual({ n: 2, other: 10 })
})
