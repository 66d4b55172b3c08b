import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { folder, root } from '../../../../test/support/executive.js'
import { conformance } from '../../test/conformance.js'
import { claim, job, keyed, opener } from '../../test/driving.js'
import { queueConformance } from '../../test/queue-conformance.js'
import { connect, scalar } from './driver.js'
import { MIGRATIONS, migrate } from './migrations.js'
import { SqliteStore } from './sqlite-store.js'

const at =
  (path, lazy = false) =>
  (retention) =>
    new SqliteStore({ path, lazy, retention, entry: join(root, 'dist/store-thread.cjs') })

describe('in a file', () => conformance(() => at(join(folder(), 'a b#%?.db')), { isDurable: true }))
describe('in a file made at the first write', () =>
  conformance(() => at(join(folder(), 'new/a.db'), true), { isDurable: true }))
describe('in memory', () => conformance(() => at(':memory:'), { isDurable: false }))
describe('as a queue', () => queueConformance(() => at(join(folder(), 'a.db')), { isDurable: true }))

test('units that are written many to a statement take effect in order, among those that are not', async () => {
  const store = await opener(() => at(':memory:'))()
  const names = Array.from({ length: 90 }, (_, i) => `j${i}`)
  await store.commit(names.map((id, i) => ({ submits: [i === 43 ? keyed(id) : job(id, { input: `${i}` })] })))
  const taken = await claim(store)
  expect(taken.map(({ id, input }) => [id, input])).toEqual(names.map((id, i) => [id, i === 43 ? '1' : `${i}`]))
  const end = ({ id, lease }, to = 'done') => ({ change: { id, lease, to, outcome: id } })
  const verdicts = await store.commit([...taken.map((each) => end(each)), end(taken[0]), end(taken[89], 'failed')])
  expect(verdicts).toEqual([...names.map(() => 'committed'), 'superseded', 'superseded'])
  expect(await store.find(names)).toMatchObject(names.map((id) => ({ status: 'done', outcome: id, steps: 1 })))
  expect(await store.backlog([])).toEqual([])
})

test('migrations run once each, in order, and all or none', () => {
  const db = connect(':memory:')
  migrate(db)
  db.exec("INSERT INTO records VALUES ('t', 'a', '1')")
  const later = [...MIGRATIONS, "UPDATE records SET value = value || '2'", "UPDATE records SET value = value || '3'"]
  const state = () => [scalar(db, 'PRAGMA user_version'), scalar(db, 'SELECT value FROM records')]
  expect(() => migrate(db, [...later, 'NONSENSE'])).toThrow('syntax')
  expect(state()).toEqual([MIGRATIONS.length, '1'])
  migrate(db, later)
  migrate(db, later)
  expect(state()).toEqual([later.length, '123'])
})
