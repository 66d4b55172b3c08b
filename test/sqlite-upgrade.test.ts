import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { connect } from 'tpos/client'
import { expect, onTestFinished, test } from 'vitest'
import { MIGRATIONS } from '../packages/store/src/sqlite/migrations.js'
import { SqliteStore } from '../packages/store/src/sqlite/sqlite-store.js'
import { failure, root } from './support/executive.js'
import { newStore, open, sql } from './support/store.js'

/** Gives the store, and the id of each job by its key. Delayed jobs are due at `dueAt`. */
function secondFormat(dueAt) {
  const store = newStore()
  sql(store, readFileSync(join(root, 'test/fixtures/format-2.sql'), 'utf8'))
  sql(store, `UPDATE jobs SET due_at = ${dueAt} WHERE status = 'delayed'`)
  return { store, ids: Object.fromEntries(sql(store, 'SELECT key, id FROM jobs').map(({ key, id }) => [key, id])) }
}

test('the released migrations are as they were', () => {
  expect(createHash('sha256').update(MIGRATIONS.slice(0, 2).join()).digest('hex')).toBe(
    '411c0c91b0ed07a71defbe88eb9b3d6afdff6e1cd5cfb389558bfc25aeacb99e',
  )
})

test('a store of format 2 is upgraded whole, with its records, keys, jobs, conversations and mail', async () => {
  const { store, ids } = secondFormat(0)
  const authenticate = ({ user }) => ({ user })
  const tp = await open({}, { store, retention: Infinity, failedRetention: Infinity, authenticate })
  expect(sql(store, 'PRAGMA user_version')).toEqual([{ user_version: MIGRATIONS.length }])
  expect(await tp.table()).toEqual({ a: { when: new Date(5) } })

  expect(await tp.call('ECHO', { a: 1 }, { key: 'call', user: 'ann' })).toEqual({ a: 1 })
  expect((await failure(tp.call('ECHO', 'other', { key: 'call', user: 'ann' }))).code).toBe('KEY_REUSED')
  const keys = ['done', 'between', 'retrying', 'suspect', 'waiting', 'delayed', 'running']
  expect(await Promise.all(keys.map((key) => tp.result(ids[key])))).toEqual([2, ['ann'], ['again'], [], [], [], []])
  expect(await tp.table('counts')).toEqual({ n: 1111 })
  expect(await failure(tp.result(ids.failed))).toMatchObject({ name: 'RangeError', detail: new Date(7) })
  expect((await failure(tp.result(ids.started))).code).toBe('INTERRUPTED')
  expect((await tp.status(ids.cancelled)).status).toBe('cancelled')

  const first = async (mailbox) => (await mailbox[Symbol.asyncIterator]().next()).value.value
  const terminal = await connect((await tp.listen({ port: 0 })).url, { user: 'ann', password: 'x', terminal: 'desk' })
  onTestFinished(() => terminal.disconnect())
  expect([terminal.pending.reply, (await terminal.answer('3')).reply]).toEqual(['How many?', ['3', 'tea']])
  expect([await first(tp.mailbox('box')), await first(terminal.mailbox())]).toEqual(['hello', 'for ann'])
})

test('the jobs of format 2 are counted, listed and kept in order as new ones are', async () => {
  const { store: path, ids } = secondFormat(Date.now() + 3_600_000)
  const retention = { endedMs: Infinity, failedMs: Infinity }
  const store = new SqliteStore({ path, lazy: false, retention, entry: join(root, 'dist/store-thread.cjs') })
  onTestFinished(() => store.close())
  await store.open(() => {})
  const counts = (await store.backlog([])).map((row) => [row.keyword, [row.waiting, row.delayed, row.failed]])
  expect(Object.fromEntries(counts)).toEqual({
    DO: [1, 2, 1],
    ONCE: [0, 0, 1],
    QUIET: [1, 0, 0],
    RETRY: [0, 1, 0],
    SMALL: [1, 0, 0],
  })
  const keysOf = async (filter) => (await store.list(filter, 100, undefined)).map(({ key }) => key).join(' ')
  expect(await keysOf({})).toBe('suspect waiting done failed cancelled delayed between retrying running started')
  expect(await keysOf({ group: 'ann' })).toBe('waiting done between')

  // A job that waits for a retry holds up its group, and one between two steps does not.
  const blank = { priority: 50, input: '', state: '', terms: '', steps: 0, delayMs: 0 }
  const submits = [
    { ...blank, id: 'a', keyword: 'RETRY' },
    { ...blank, id: 'b', keyword: 'DO', user: 'ann' },
  ]
  await store.commit([{ submits }])
  const limit = { name: 'order', keywords: ['RETRY', 'DO'], running: 1, perGroup: true }
  expect(await store.hindrances(['a', 'b'], [limit])).toEqual([
    { limit: 'order', kind: 'order', behind: ids.retrying },
    undefined,
  ])
})
