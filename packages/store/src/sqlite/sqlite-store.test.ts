import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { folder, root } from '../../../../test/support/executive.js'
import { conformance } from '../../test/conformance.js'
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
