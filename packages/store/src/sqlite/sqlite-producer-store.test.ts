import * as fs from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { failure, folder, root } from '../../../../test/support/executive.js'
import {
  claim,
  claimIds,
  declare,
  eventually,
  find,
  finish,
  job,
  jobs,
  LONG_MS,
  listed,
  offer,
  statuses,
  submit,
} from '../../test/driving.js'
import { connect, scalar, tryLock } from './driver.js'
import { MIGRATIONS, migrate } from './migrations.js'
import { SqliteProducerStore } from './sqlite-producer-store.js'
import { SqliteStore } from './sqlite-store.js'

const entry = join(root, 'dist/store-thread.cjs')
const newPath = () => join(folder(), 'new/a.db')

async function executive(path, options = {}) {
  const retention = { endedMs: 1e9, failedMs: 1e9 }
  const store = new SqliteStore({ path, lazy: false, retention, entry, ...options })
  onTestFinished(() => store.close())
  await store.open(() => {})
  return store
}

async function producer(path, onChange = () => {}) {
  const store = new SqliteProducerStore({ path, entry })
  onTestFinished(() => store.close())
  await store.open(onChange)
  return store
}

/** A connection that stands for another program. */
function other(path, sql) {
  const db = connect(path)
  onTestFinished(() => db.close())
  db.exec(sql)
  return db
}

test('producers and an executive that race to make a store all open it, and a second executive is told the ways out', async () => {
  const path = newPath()
  const [a, b, owner, c] = await Promise.all([producer(path), producer(path), executive(path), producer(path)])
  await Promise.all([a, b, c].map((each, i) => submit(each, [job(`j${i}`)])))
  expect(await claim(owner)).toHaveLength(3)
  const message = expect.stringMatching(/tpos\/producer.*PostgreSQL/)
  expect(await failure(executive(path))).toMatchObject({ code: 'STORE_LOCKED', message })
})

test('an executive waits for a producer that is preparing the file', async () => {
  const path = newPath()
  await (await producer(path)).close()
  const preparer = other(`${path}-lock`, 'PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE')
  const opening = executive(path)
  // Another store's thread starts and opens its file in the time in which this one would have given up.
  await executive(newPath())
  expect(await Promise.race([opening, 'waiting'])).toBe('waiting')
  preparer.exec('ROLLBACK')
  await submit(await opening, jobs('a'))
})

test("each hears of the other's commits, also if the executive had no file, and a producer recovers nothing", async () => {
  const [path, onForeignWrite, onChange] = [newPath(), vi.fn(), vi.fn()]
  const owner = await executive(path, { lazy: true, onForeignWrite })
  await declare(owner, { keywords: [listed('K', { priority: 7 })] })
  const guest = await producer(path, onChange)
  await eventually(() => onForeignWrite).toHaveBeenCalled()
  await eventually(() => guest.keywords()).toEqual([listed('K', { priority: 7 })])
  onForeignWrite.mockClear()
  await submit(guest, jobs('a b c', { keyword: 'k', unlisted: 'priority' }))
  await eventually(() => onForeignWrite).toHaveBeenCalled()
  const [a, b] = await claim(owner, { priority: 7, limit: 2 })
  await (await producer(path)).cancel('b')
  expect(await owner.leases(['a', 'b', 'c', 'd'])).toEqual([a.lease, undefined, 0, undefined])
  expect(await offer(owner, b, { to: 'done', outcome: '' })).toBe('superseded')
  onChange.mockClear()
  await finish(owner, a)
  await eventually(() => onChange).toHaveBeenCalled()
  expect(await statuses(guest, 'a b c')).toEqual(['done', 'cancelled', 'waiting'])
})

test('a producer goes by the retention of the last executive, and sweeps nothing', async () => {
  const path = newPath()
  const guest = await producer(path)
  await submit(guest, jobs('a'))
  await guest.cancel('a')
  expect(await find(guest, 'a')).toBeDefined()
  await (await executive(path, { retention: { endedMs: 0, failedMs: Infinity } })).close()
  await submit(guest, jobs('b'))
  expect(await find(guest, 'a')).toBeUndefined()
  expect(scalar(other(path, ''), 'SELECT count(*) FROM jobs')).toBe(2)
})

test("a producer sees a schedule of a processor that has not loaded only while no executive is up, and its debounces reach the executive's survey", async () => {
  const path = newPath()
  const [owner, guest] = await Promise.all([executive(path), producer(path)])
  const schedule = { name: 's', keyword: 'K', rule: 'r', input: '', nextAt: Date.now() + LONG_MS, processor: 'q' }
  await declare(owner, { schedules: [schedule] })
  await declare(owner, { isWhole: false })
  await submit(guest, jobs('a b', { debounce: 'd' }))
  expect([await guest.schedules(), (await owner.survey()).debounced]).toEqual([[], ['a']])
  await owner.close()
  expect(await guest.schedules()).toMatchObject([{ name: 's' }])
})

test('a producer upgrades a store, but not under the executive of an older release', async () => {
  const path = join(folder(), 'a.db')
  const old = other(path, 'PRAGMA journal_mode = WAL')
  migrate(old, MIGRATIONS.slice(0, 2))
  const lock = other(`${path}-lock`, 'PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE')
  const message = expect.stringContaining('Upgrade that executive')
  expect(await failure(producer(path))).toMatchObject({ code: 'STORE_FAILED', message })
  expect(scalar(old, 'PRAGMA user_version')).toBe(2)
  lock.exec('ROLLBACK')
  await submit(await producer(path), jobs('a'))
  expect(scalar(old, 'PRAGMA user_version')).toBe(MIGRATIONS.length)
})

test('a producer stops at a newer format, a deleted file and a hard link', async () => {
  const path = newPath()
  const guest = await producer(path)
  const refusal = async (promise) => (await failure(promise)).message
  const db = other(path, 'PRAGMA user_version = 99')
  expect(await refusal(submit(guest, jobs('a')))).toContain('from a newer tpos')
  db.exec(`PRAGMA user_version = ${MIGRATIONS.length}`)
  await submit(guest, jobs('a'))
  fs.linkSync(path, `${path}.2`)
  expect(await refusal(producer(path))).toContain('hard link')
  fs.rmSync(path)
  expect(await refusal(submit(guest, jobs('b')))).toMatch(/deleted.*Restart the producer/)
})

test("an owner whose lock file has gone tells a producer's commit from another executive's", async () => {
  const [path, onWarning] = [newPath(), vi.fn()]
  const [owner, guest] = await Promise.all([executive(path, { onWarning }), producer(path)])
  await submit(guest, jobs('a'))
  fs.rmSync(`${path}-lock`)
  expect(await claimIds(owner)).toBe('a')
  expect(onWarning).toHaveBeenCalledWith(expect.stringContaining('locked it again'))
  other(path, 'UPDATE owner SET opens = opens + 1')
  fs.rmSync(`${path}-lock`)
  expect((await failure(claim(owner))).message).toContain('another program has used it')
})

test.runIf(fs.existsSync('/proc/locks'))(
  "an executive that opens in a producer's process leaves that process its lock on the file",
  async () => {
    const path = newPath()
    await producer(path)
    await executive(path)
    // The last connection to close deletes the log, and another process goes by this lock to tell that it is the last.
    await eventually(() => fs.readFileSync('/proc/locks', 'utf8')).toContain(`:${fs.statSync(path).ino} `)
  },
)

test('a writer that waits for the store holds the turn, so that no other gets ahead of it', async () => {
  const path = newPath()
  const guest = await producer(path)
  const [writer, turn] = [other(path, 'BEGIN IMMEDIATE'), other(`${path}-turn`, '')]
  const isTurnFree = () => tryLock(turn, 'BEGIN IMMEDIATE; ROLLBACK')
  const submitted = submit(guest, jobs('a'))
  await eventually(isTurnFree).toBe(false)
  writer.exec('ROLLBACK')
  await submitted
  expect(isTurnFree()).toBe(true)
})

test('an executive and a producer that both commit without a break both get on', async () => {
  const path = newPath()
  const stores = await Promise.all([executive(path), producer(path)])
  const commits = [0, 0]
  const flood = async (side, stream) => {
    for (let i = 0; Math.max(...commits) < 200; i++, commits[side]++) {
      await submit(
        stores[side],
        Array.from({ length: 50 }, (_, n) => job(`${side} ${stream} ${i} ${n}`)),
      )
    }
  }
  await Promise.all([0, 1, 2, 3, 4, 5].map((stream) => flood(stream % 2, stream)))
  expect(Math.min(...commits)).toBeGreaterThan(40)
})
