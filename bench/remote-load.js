import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createConnection } from 'node:net'
import { rate } from './rate.js'

const [kind, url, given] = process.argv.slice(2)
const record = (n) => ({ n, account: 'a12345', cents: 250, note: 'a small record of about eighty bytes' })

const loads = {
  async calls() {
    const { connect } = await import('tpos/client')
    const terminal = await connect(url)
    return rate(256, () => async (a) => assert((await terminal.call('add', { a, b: 1 })) === a + 1))
  },

  async posts({ connections }) {
    const { Pool } = await import('undici')
    const pool = new Pool(url, { connections, pipelining: 256 / connections })
    const request = {
      path: '/call/add',
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      idempotent: true,
      blocking: false,
    }
    return rate(256, () => async (a) => {
      const { body } = await pool.request({ ...request, body: JSON.stringify({ a, b: 1 }) })
      assert((await body.json()).result === a + 1)
    })
  },

  /**
   * One request at a time on each connection, over bare sockets. undici spends more on a request than a quick server
   * does, so with undici the figure would be the client's.
   */
  barePosts({ connections }) {
    const { host, hostname, port } = new URL(url)
    const head = `POST /call/add HTTP/1.1\r\nhost: ${host}\r\ncontent-type: application/json\r\ncontent-length: `
    return rate(connections, () => {
      let [response, onResponse] = ['', undefined]
      const callback = (length, buffer) => {
        response += buffer.latin1Slice(0, length)
        if (response.endsWith('}')) onResponse()
      }
      const socket = createConnection({
        host: hostname,
        port,
        noDelay: true,
        onread: { buffer: Buffer.alloc(4096), callback },
      })
      return async (a) => {
        const body = JSON.stringify({ a, b: 1 })
        response = ''
        await new Promise((resolve) => {
          onResponse = resolve
          socket.write(`${head}${body.length}\r\n\r\n${body}`)
        })
        assert(response.startsWith('HTTP/1.1 200 ') && response.endsWith(`\r\n\r\n{"result":${a + 1}}`))
      }
    })
  },

  async records() {
    const { createNode } = await import('tpos/cam')
    const session = await createNode().open(url)
    for (let n = 0; ; n++) await session.send(record(n))
  },

  async messages() {
    const { WebSocket } = await import('ws')
    const socket = new WebSocket(url)
    await once(socket, 'open')
    for (let n = 0; ; ) {
      for (let i = 1; i < 256; i++) socket.send(JSON.stringify(record(n++)))
      await new Promise((sent) => socket.send(JSON.stringify(record(n++)), () => setImmediate(sent)))
    }
  },

  async terminals({ count, prefix }) {
    const { connect } = await import('tpos/client')
    const all = await Promise.all(Array.from({ length: count }, (_, i) => connect(url, { user: prefix + i })))
    const sums = await Promise.all(all.map((terminal, a) => terminal.call('add', { a, b: 1 })))
    return sums.filter((sum, a) => sum === a + 1).length
  },
}

console.log(await loads[kind](JSON.parse(given)))
setInterval(() => {}, 1000)
