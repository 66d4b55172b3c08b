import { expect, test } from 'vitest'
import { latch } from './support/executive.js'
import { newSchema, nodes, psql } from './support/postgres.js'
import { open, program } from './support/store.js'

test('an idle node keeps nothing of the jobs that it has finished', async () => {
  const body = `
    const [v8, vm] = await Promise.all([import('node:v8'), import('node:vm')])
    v8.setFlagsFromString('--expose-gc')
    const gc = vm.runInNewContext('gc')
    const heap = () => (gc(), process.memoryUsage().heapUsed)
    async function run(count) {
      for (let n = 0; n < count; n++) await tp.result((await tp.submit('DO', [['failBefore', 0, 'x'.repeat(300_000)]])).id)
    }
    await run(3)
    const before = heap()
    await run(20)
    console.log(heap() - before)
    await tp.close()`
  const { stdout, stderr } = await program(newSchema(), body)
  expect(stderr).toBe('')
  expect(Number.parseInt(stdout, 10)).toBeLessThan(2_000_000)
})

const claims = ({ store }) => psql(store, 'SELECT id FROM keys_in_hand UNION ALL SELECT mailbox FROM readers')

test('a key or a mailbox that is given up while it is being claimed is free at once', async () => {
  // With this lease no heartbeat tidies up within the test.
  const [tp] = await nodes(1, 'lease=1h')
  await tp.run(Array.from({ length: 40 }, (_, i) => ['send', 1, { to: `box${i}` }]))
  const work = async (i) => {
    const signal = AbortSignal.timeout(i % 5)
    await tp.call('ECHO', i, { key: `${i}`, signal }).catch(() => {})
    for await (const _ of tp.mailbox(`box${i % 40}`, { signal: AbortSignal.timeout(i % 3) }));
  }
  for (let i = 0; i < 160; i += 8) await Promise.all(Array.from({ length: 8 }, (_, j) => work(i + j)))
  await expect.poll(() => claims(tp), { timeout: 5000 }).toEqual([])
})

test('a heartbeat drops the claims that arrive late, and takes again a running key that was lost', async () => {
  const [tp] = await nodes(1, 'lease=1s')
  const call = await tp.stage([], [], { key: 'k' })
  const running = await claims(tp)
  await psql(
    tp.store,
    `UPDATE keys_in_hand SET id = 'late'; INSERT INTO readers SELECT 'late', id, 1e9, now_ms() FROM nodes`,
  )
  await expect.poll(() => claims(tp), { timeout: 5000 }).toEqual(running)
  expect([running.length, await call.go()]).toEqual([1, []])
})

test.each([
  ['awaits', 'pause'],
  ['blocks its thread', 'block'],
])('jobs claimed at a quick pace go to an idle node when one %s', async (_, step) => {
  const settings = { maxCopies: 1, concurrency: step === 'pause' ? 1 : 64 }
  const busy = await open({ options: 'busy', ...settings }, { store: newSchema() })
  const gate = latch()
  const count = async (status) => (await psql(busy.store, `SELECT id FROM jobs WHERE status = '${status}'`)).length
  const scripts = Array.from({ length: 300 }, (_, i) => (i === 250 ? [[step, gate.file]] : []))
  await busy.run(scripts.map((script) => ['submit', 'DO', script]))
  await expect
    .poll(async () => (await count('done')) > 200 && (await count('running')) > 1, { timeout: 5000 })
    .toBe(true)
  await open({ options: 'idle', ...settings }, { store: busy.store })
  const unfinished = "SELECT id FROM jobs WHERE status <> 'done' AND seq > 251"
  await expect.poll(() => psql(busy.store, unfinished), { timeout: 10_000 }).toEqual([])
  gate.release()
  await expect.poll(() => count('done'), { timeout: 5000 }).toBe(300)
  expect(await psql(busy.store, 'SELECT DISTINCT tries + crashes AS attempts FROM jobs')).toEqual([{ attempts: 1 }])
})
