import { once } from 'node:events'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { folder, node, root } from '../../../../test/support/executive.js'
import { sql } from '../../../../test/support/store.js'
import { claim, eventually, finish } from '../../test/driving.js'
import { SqliteStore } from './sqlite-store.js'

const entry = join(root, 'dist/store-thread.cjs')
const retention = { endedMs: 1e9, failedMs: 1e9 }

/** A producer's thread that commits pairs of jobs without end, and prints the id of each pair that is stored. */
const PRODUCER = `
  const [entry, path, name] = process.argv.slice(1)
  const workerData = { path, role: 'producer', retention: ${JSON.stringify(retention)}, closed: new Int32Array(1) }
  const thread = new (require('node:worker_threads').Worker)(entry, { workerData, execArgv: [] })
  const job = (id) => ({ id, keyword: 'K', priority: 50, input: '', state: '', terms: '', steps: 0, delayMs: 0 })
  const submit = (n) => {
    const units = [{ submits: [job(name + n), job(name + n + '+')] }]
    thread.postMessage([n, 'commit', [units, n], { epoch: name, serial: n }])
  }
  thread.on('message', (replies) => {
    if (!Array.isArray(replies)) return
    const [[n, , error]] = replies
    if (error) throw new Error(error.message)
    require('node:fs').writeSync(1, name + n + ' ')
    submit(n + 1)
  })
  submit(1)`

test('producers that are killed as they submit lose no job that they had heard of, and a backup meanwhile is whole', async () => {
  const [path, backup] = ['a.db', 'backup.db'].map((name) => join(folder(), name))
  const producers = ['a', 'b', 'c'].map((name) => node(['-e', PRODUCER, entry, path, name]))
  await Promise.race(producers.map(({ child }) => once(child.stdout, 'data')))
  const store = new SqliteStore({ path, lazy: false, retention, entry })
  onTestFinished(() => store.close())
  await store.open(() => {})
  await eventually(() => store.leases(['a5', 'b5', 'c5'])).toEqual([0, 0, 0])
  expect(await node(['dist/cli.js', 'backup', path, backup])).toMatchObject({ status: 0 })

  const heard = []
  for (const producer of producers) {
    producer.child.kill('SIGKILL')
    const { stdout, stderr } = await producer
    expect(stderr).toBe('')
    heard.push(...stdout.trim().split(' '))
    await finish(store, (await claim(store, { limit: 1 }))[0])
  }
  expect(await store.find(heard)).not.toContain(undefined)
  for (const file of [path, backup]) {
    const [{ ok, halves, miscounted }] = sql(
      file,
      `SELECT (SELECT * FROM pragma_integrity_check) AS ok, sum(iif(id LIKE '%+', 1, -1)) AS halves,
        sum(status = 'waiting') - (SELECT sum(count) FROM job_counts) AS miscounted FROM jobs`,
    )
    expect([ok, halves, miscounted]).toEqual(['ok', 0, 0])
  }
})
