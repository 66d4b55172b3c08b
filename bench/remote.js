// Trials over loopback. The trial's process serves, and `remote-load.js` makes the load in another.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { contenders, worker } from './contenders.js'
import { MEASURE_MS, WARM_UP_MS } from './rate.js'

/** Gives the first line that the load prints. The load ends with this process. */
async function load(kind, url, options) {
  const child = execFile(process.execPath, [
    fileURLToPath(new URL('./remote-load.js', import.meta.url)),
    kind,
    url,
    JSON.stringify(options ?? {}),
  ])
  process.on('exit', () => child.kill())
  child.stderr.pipe(process.stderr)
  child.on('exit', () => process.exit(1))
  const [line] = await once(createInterface(child.stdout), 'line')
  return Number(line)
}

export async function remoteCalls() {
  const tp = await contenders.tpos()
  return load('calls', (await tp.listen()).url)
}

export async function httpCalls({ client, connections }) {
  const tp = await contenders.tpos()
  return load(client, (await tp.listen()).url, { connections })
}

export async function fastifyCalls({ contender, threads, client = 'posts', connections }) {
  const { default: Fastify } = await import('fastify')
  const pool = await contenders[contender](threads)
  const app = Fastify().post('/call/add', async ({ body }) => ({ result: await pool.call('add', body) }))
  return load(client, await app.listen({ host: '127.0.0.1', port: 0 }), { connections })
}

async function arrivals(counter) {
  await sleep(WARM_UP_MS)
  const [before, start] = [counter.count, performance.now()]
  await sleep(MEASURE_MS)
  return ((counter.count - before) * 1000) / (performance.now() - start)
}

export async function camRecords() {
  const { createNode } = await import('tpos/cam')
  const node = createNode()
  const mailbox = node.enable('SINK', { paths: [{}] })
  load('records', `${(await node.listen()).url}/SINK`)
  const session = (await mailbox.receive()).accept()
  const counter = { count: 0 }
  const read = async () => {
    for await (const { value } of session) assert(value.n === counter.count++)
  }
  return Promise.race([read(), arrivals(counter)])
}

/** The peer neither parses nor checks what it gets. */
export async function wsMessages() {
  const { WebSocketServer } = await import('ws')
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 })
  await once(server, 'listening')
  load('messages', `ws://127.0.0.1:${server.address().port}`)
  const [socket] = await once(server, 'connection')
  const counter = { count: 0 }
  socket.on('message', () => counter.count++)
  return arrivals(counter)
}

function residentKiB() {
  for (let i = 0; i < 3; i++) globalThis.gc()
  return process.memoryUsage.rss() / 1024
}

/** The server's resident memory for each of 4,000 terminals, once all have been answered. */
export async function terminals() {
  const { createExecutive } = await import('tpos')
  const tp = await createExecutive({
    processors: [{ module: worker('tpos'), resident: 3 }],
    authenticate: ({ user }) => ({ user }),
  })
  const { url } = await tp.listen()
  await load('terminals', url, { count: 10, prefix: 'first' })
  const before = residentKiB()
  assert.equal(await load('terminals', url, { count: 4000, prefix: 'user' }), 4000)
  return (residentKiB() - before) / 4000
}

export async function parked({ folder, conversations }) {
  const { createExecutive } = await import('tpos')
  const tp = await createExecutive({
    processors: [worker('bank')],
    store: join(mkdtempSync(join(folder, 'parked-')), 'tpos.db'),
  })
  let started = 0
  const parker = async () => {
    while (started++ < conversations) {
      const terminal = await tp.connect({ user: `user${started}` })
      await terminal.begin('question', started)
      await terminal.disconnect()
    }
  }
  await Promise.all(Array.from({ length: 128 }, parker))
  const mib = residentKiB() / 1024
  assert.equal((await (await tp.connect({ user: 'user1' })).answer(1)).done, true)
  return mib
}
