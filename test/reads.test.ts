import { existsSync, readdirSync, readlinkSync, renameSync, statSync } from 'node:fs'
import { describe, expect, onTestFinished, test } from 'vitest'
import { connect } from '../packages/store/src/sqlite/driver.js'
import { badDisk, canFault } from './support/bad-disk.js'
import { begin, failure, isolations, latch } from './support/executive.js'
import { inFlight, ledgerProgram, openLedger } from './support/ledger.js'
import { isLong } from './support/long.js'
import { faultyLine, newSchema } from './support/postgres.js'
import { newStore, open, sql } from './support/store.js'

/** Whether another program's checkpoint can empty the log, which any open snapshot prevents. */
function canCheckpoint(store) {
  const db = connect(store)
  try {
    return db.prepare('PRAGMA wal_checkpoint(TRUNCATE)').get().busy === 0
  } finally {
    db.close()
  }
}

function descriptorsOf(store) {
  const target = (fd) => existsSync(`/proc/self/fd/${fd}`) && readlinkSync(`/proc/self/fd/${fd}`)
  return readdirSync('/proc/self/fd').filter((fd) => `${target(fd)}`.startsWith(store)).length
}

test.runIf(canFault)('reads and scans go on while the store syncs, and do not see what it is syncing', async () => {
  const { stdout } = await ledgerProgram(
    newStore(),
    `import { rmSync, statSync, writeFileSync } from 'node:fs'
    await tp.call('INCREASE', {})
    const slow = process.env.BAD_DISK + '/slow'
    writeFileSync(slow, '')
    const write = tp.call('INCREASE', {})
    const seen = []
    for (let i = 0; i < 200; i++) seen.push(await tp.call('GET', 'n'), (await tp.call('TABLE', 't')).n, await tp.call('AUDIT', { accounts: 3, pause: true }))
    rmSync(slow)
    console.log(...new Set(seen), await write, await tp.call('GET', 'n'))`,
    { env: badDisk() },
  )
  expect(stdout).toBe('1 0 1 2\n')
})

test.runIf(process.platform === 'linux')(
  'many timeouts amid reads harm neither the host, the file nor a checkpoint',
  { timeout: 240_000 },
  async () => {
    const tp = await openLedger({ concurrency: 1, maxCopies: 4 }, { cpus: 4 })
    await tp.call('FILL', 5000)
    // More than the descriptors allowed below, so that a leak of one for each lost copy shows.
    const timeouts = isLong ? 200 : 32
    let writes = 0
    await inFlight(4, timeouts, async () => {
      expect((await failure(tp.call('STUCK', true, { timeout: 20 }))).code).toBe('TIMEOUT')
      await tp.call('INCREASE', {})
      writes++
    })
    expect(tp.logs.filter(({ message }) => message.includes(') was lost')).length).toBeGreaterThan(0.9 * timeouts)
    expect(await tp.call('GET', 'n')).toBe(writes)
    await expect.poll(() => canCheckpoint(tp.store), { timeout: 10_000 }).toBe(true)
    // Each connection has the file and its log open. SQLite keeps some of the former for the next.
    expect(descriptorsOf(tp.store)).toBeLessThan(25)
    await tp.close()
    expect([descriptorsOf(tp.store), sql(tp.store, 'PRAGMA integrity_check')]).toEqual([0, [{ integrity_check: 'ok' }]])
  },
)

test('exiting amid reads does not abort the process', async () => {
  for (let i = 0; i < (isLong ? 4 : 2); i++) {
    const store = newStore()
    const body = `await tp.call('FILL', 5000)
      for (let i = 0; i < 5; i++) await tp.call('STUCK', false)
      tp.call('STUCK', true)
      setTimeout(() => process.exit(7), 100)`
    expect(await ledgerProgram(store, body)).toEqual({ status: 7, stdout: '', stderr: '' })
    expect(sql(store, 'SELECT count(*) AS n FROM records')).toEqual([{ n: 5000 }])
  }
})

test('a program that has read and ends without `close` leaves a file that is whole by itself', async () => {
  const store = newStore()
  await ledgerProgram(store, `await tp.call('INCREASE', {}); await tp.call('INCREASE', {})`)
  expect(statSync(`${store}-wal`, { throwIfNoEntry: false })?.size ?? 0).toBe(0)
  expect(sql(store, 'SELECT value FROM records')).toEqual([{ value: '2' }])
})

test('a log that has outgrown its limit is emptied, though some snapshot is always open', async () => {
  const tp = await openLedger()
  let writes = 0
  const write = () => tp.call('PUT', ['large', 'one', `${writes++ % 10}`.repeat(2 ** 20)])
  const logMiB = () => statSync(`${tp.store}-wal`).size / 2 ** 20
  await write()
  const readers = [connect(tp.store), connect(tp.store)]
  const read = (db) => db.exec('BEGIN; SELECT count(*) FROM jobs')
  read(readers[0])
  while (logMiB() < 62) await write()
  // Each snapshot begins before the last has ended, so SQLite finds no moment to start the log afresh by itself.
  const relay = setInterval(() => {
    read(readers[1])
    readers[0].exec('COMMIT')
    readers.reverse()
  }, 4)
  onTestFinished(() => {
    clearInterval(relay)
    for (const db of readers) db.close()
  })
  // On a busy machine a snapshot may outlast the store's patience, and the store tries again after 64 MiB more.
  while (logMiB() > 8 && logMiB() < 270 && writes < 500) await write()
  expect(logMiB()).toBeLessThanOrEqual(8)
})

test.runIf(isLong)('the log stays short under writes, though some copy is always reading', async () => {
  const tp = await openLedger({}, { cpus: 3 })
  await tp.call('FILL', 3000)
  let going = true
  const readers = Array.from({ length: 4 }, async () => {
    while (going) await tp.call('AUDIT', { accounts: 300 })
  })
  let longest = 0
  for (let i = 0; i < 200; i++) {
    await tp.call('PUT', ['large', 'one', `${i % 10}`.repeat(2 ** 20)])
    longest = Math.max(longest, statSync(`${tp.store}-wal`).size)
  }
  going = false
  await Promise.all(readers)
  expect(longest).toBeLessThan(140 * 2 ** 20)
})

describe.each(isolations)('in a %s', (isolation) => {
  test.each([
    ['waits', false, 20],
    ['computes', true, 0],
  ])('a handler that %s after a read holds up no checkpoint', async (_, spins, quickRuns) => {
    const tp = await openLedger({ isolation, maxCopies: 2 })
    await tp.call('INCREASE', {})
    for (let i = 0; i < quickRuns; i++) await tp.call('READ_AND_WAIT', {})
    const { file, release } = latch()
    const { outcome } = await begin(tp, 'READ_AND_WAIT', { file, spins })
    await tp.call('INCREASE', {})
    await expect.poll(() => canCheckpoint(tp.store)).toBe(true)
    release()
    expect(await outcome).toBeUndefined()
  })

  test('a handler that reads without end hears of its cancellation, and keeps its copy', async () => {
    const tp = await openLedger({ isolation, maxCopies: 1 })
    await tp.call('FILL', 5000)
    const controller = new AbortController()
    const { outcome } = await begin(tp, 'READ_FOR_EVER', undefined, { signal: controller.signal })
    expect(await tp.call('GET', 'n')).toBeUndefined()
    controller.abort()
    expect((await outcome).code).toBe('CANCELLED')
    await tp.call('GET', 'n')
    expect([tp.stats().loads, tp.logs]).toEqual([1, []])
  })

  test('a unit that only reads sees one state, and every commit that was answered before it began', async () => {
    const tp = await openLedger({ isolation })
    let going = true
    const transfers = Array.from({ length: 8 }, async (_, i) => {
      while (going) await tp.call('TRANSFER', { from: i % 4, to: (i + 1) % 4 })
    })
    const rounds = isLong ? 200 : 60
    const sums = inFlight(2, rounds, (i) => tp.call('AUDIT', { accounts: 4, pause: i % 4 === 0 }))
    for (let n = 1; n <= rounds; n++) {
      await tp.call('PUT', ['t', 'n', n])
      expect(await Promise.all([tp.call('GET', 'n'), tp.call('GET', 'n')])).toEqual([n, n])
    }
    expect(new Set(await sums)).toEqual(new Set([0]))
    going = false
    await Promise.all(transfers)
  })
})

test('a read that the handler does not wait for is warned of, and no other', async () => {
  const tp = await openLedger()
  await tp.call('INCREASE', {})
  await Promise.all(['GET', 'GET_LATER'].map((keyword) => tp.call(keyword, 'n')))
  await tp.call('AUDIT', { accounts: 500, pause: true })
  expect(tp.logs).toEqual([])
  await tp.call('FOR_EACH', ['a', 'b'])
  await tp.logged('An `await` may be missing')
})

test('a new copy does not read a file that has taken the place of the store', async () => {
  const [tp, other] = await Promise.all([openLedger({ reusable: false }), openLedger()])
  await Promise.all([tp.call('PUT', ['t', 'n', 'ours']), other.call('PUT', ['t', 'n', 'theirs'])])
  await other.close()
  renameSync(other.store, tp.store)
  expect(await tp.call('GET', 'n')).toBe('ours')
})

test('a read that is still under way when the unit moves to the host is checked with it', async () => {
  const tp = await open({}, { store: ':memory:' })
  const reader = await tp.stage(
    [['together', ['get', 't', 'a'], ['put', 't', 'b', 1], ['spawn', 'DO', [['get', 't', 'b']]]]],
    [['read', 'attempt']],
  )
  await tp.run([['put', 't', 'a', 1]])
  expect(await reader.go()).toEqual([[1, undefined, [1]], 2])
})

test.each(isolations)(
  'on PostgreSQL, reads made together in a %s are one query, and writes one more',
  async (isolation) => {
    const line = await faultyLine(newSchema())
    const tp = await open({ isolation }, { store: line.url })
    const queries = []
    line.rule = (text) => void queries.push(...(text.match(/ (read|commit_rounds)\(/g) ?? []))
    const keys = Array.from({ length: 50 }, (_, i) => `k${i}`)
    await tp.run([
      ['together', ...keys.map((key) => ['get', 't', key]), ['scan', 'u']],
      ...keys.map((key) => ['put', 't', key, 1]),
    ])
    expect(queries).toEqual([' read(', ' commit_rounds('])
  },
)
