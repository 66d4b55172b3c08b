// Trials that commit. Every side syncs to the same disk before it counts anything as done.
import assert from 'node:assert/strict'
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, copyFileSync, existsSync, fsyncSync, openSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { worker } from './contenders.js'
import { MEASURE_MS, rate, WARM_UP_MS } from './rate.js'
import { scratch } from './scratch.js'

const IN_FLIGHT = 256
const OPENING_CENTS = 1000

async function start(store, options) {
  const { createExecutive } = await import('tpos')
  return createExecutive({ processors: [{ module: worker('bank'), options }], store })
}

/** Makes a store to start from. It has a process of its own, so that its memory is not counted. */
export async function seed({ store, accounts = 0, jobs = 0 }) {
  const tp = await start(store, { hold: true })
  for (let from = 0; from < accounts; from += 10_000) {
    await tp.call('open', { from, to: Math.min(accounts, from + 10_000), cents: OPENING_CENTS })
  }
  for (let made = 0; made < jobs; made += 10_000) {
    await Promise.all(Array.from({ length: 10_000 }, (_, a) => tp.submit('job', { a, b: 1 })))
  }
  await tp.close({ grace: 0 })
}

function seeded(folder, size) {
  const template = join(folder, `${Object.entries(size).flat().join('-')}.db`)
  if (!existsSync(template)) {
    const trial = JSON.stringify({ trial: 'seed', store: template, ...size })
    execFileSync(process.execPath, [fileURLToPath(new URL('./trial.js', import.meta.url)), trial])
  }
  const store = join(scratch(folder), 'tpos.db')
  copyFileSync(template, store)
  const fd = openSync(store, 'r+')
  fsyncSync(fd)
  closeSync(fd)
  return store
}

let lastId = 0

function randomTransfer(accounts) {
  const from = Math.floor(Math.random() * accounts)
  const to = (from + 1 + Math.floor(Math.random() * (accounts - 1))) % accounts
  return { id: `${++lastId}`.padStart(10, '0'), from: `a${from}`, to: `a${to}`, cents: 1 + (lastId % 100) }
}

const peakMiB = () => process.resourceUsage().maxRSS / 1024

/** Any call that fails ends the trial. */
export async function transfers({ folder, accounts, memory }) {
  const tp = await start(seeded(folder, { accounts }))
  const perSecond = await rate(IN_FLIGHT, () => () => tp.call('transfer', randomTransfer(accounts)))
  if (memory) return peakMiB()
  if (accounts <= 100_000) assert.equal(await tp.call('total'), accounts * OPENING_CENTS)
  return perSecond
}

export async function transferLoop({ folder, accounts }) {
  const { default: Database } = await import('better-sqlite3')
  const db = new Database(join(scratch(folder), 'loop.db'))
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
    CREATE TABLE accounts (id TEXT PRIMARY KEY, cents INTEGER) WITHOUT ROWID;
    CREATE TABLE history (id TEXT PRIMARY KEY, source TEXT, target TEXT, cents INTEGER) WITHOUT ROWID`)
  const open = db.prepare('INSERT INTO accounts VALUES (?, ?)')
  db.transaction(() => {
    for (let account = 0; account < accounts; account++) open.run(`a${account}`, OPENING_CENTS)
  })()
  const get = db.prepare('SELECT cents FROM accounts WHERE id = ?').pluck()
  const set = db.prepare('UPDATE accounts SET cents = ? WHERE id = ?')
  const log = db.prepare('INSERT INTO history VALUES (?, ?, ?, ?)')
  const transfer = db.transaction(({ id, from, to, cents }) => {
    const source = get.get(from)
    const target = get.get(to)
    set.run(source - cents, from)
    set.run(target + cents, to)
    log.run(id, from, to, cents)
  })
  const loop = (ms) => {
    let done = 0
    for (const end = performance.now() + ms; performance.now() < end; done++) transfer(randomTransfer(accounts))
    return (done * 1000) / ms
  }
  loop(WARM_UP_MS)
  return loop(MEASURE_MS)
}

export async function jobs({ folder }) {
  const tp = await start(join(scratch(folder), 'tpos.db'))
  return rate(IN_FLIGHT, () => async (a) => {
    const { id } = await tp.submit('job', { a, b: 1 })
    assert.equal(await tp.result(id), a + 1)
  })
}

/** Jobs a second from a stored backlog, over the same stretch of it whatever its length. */
export async function backlog({ folder, jobs, memory }) {
  const tp = await start(seeded(folder, { jobs }))
  const reach = async (count) => {
    while (tp.stats().committed < count) await sleep(5)
    return [tp.stats().committed, performance.now()]
  }
  const [first, from] = await reach(20_000)
  const [last, to] = await reach(95_000)
  return memory ? peakMiB() : ((last - first) * 1000) / (to - from)
}

async function startRedis(dir) {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  const settings = { bind: '127.0.0.1', port, dir, appendonly: 'yes', appendfsync: 'always', save: '' }
  const redis = spawn(
    'redis-server',
    Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]),
  )
  process.prependListener('exit', () => redis.kill('SIGKILL'))
  await new Promise((resolve, reject) => {
    redis.stdout.on('data', (text) => text.includes('Ready to accept') && resolve())
    redis.on('exit', () => reject(new Error('redis-server did not start')))
  })
  return { host: '127.0.0.1', port }
}

/** At its fastest: the handler runs on the main thread, and the worker's own event tells of the end. */
export async function bullmq({ folder }) {
  const { Queue, Worker } = await import('bullmq')
  const connection = await startRedis(scratch(folder))
  const queue = new Queue('jobs', { connection })
  const waiting = new Map()
  new Worker('jobs', async ({ data: { a, b } }) => a + b, { connection, concurrency: IN_FLIGHT }).on(
    'completed',
    (job, sum) => {
      waiting.get(job.data.id)(sum)
      waiting.delete(job.data.id)
    },
  )
  return rate(IN_FLIGHT, () => async (a) => {
    const id = ++lastId
    const done = new Promise((resolve) => waiting.set(id, resolve))
    await queue.add('job', { id, a, b: 1 })
    assert.equal(await done, a + 1)
  })
}
