import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import pg from 'pg'
import { inject, onTestFinished } from 'vitest'
import { open } from './store.js'

export const newName = () => `t${randomBytes(6).toString('hex')}`

/** The URL of an empty store. */
export function newSchema(parameters = '', server = inject('postgres')) {
  return `${server}?schema=${newName()}${parameters && `&${parameters}`}`
}

export const schemaOf = (url) => new URL(url).searchParams.get('schema') ?? 'tpos'

export async function client(url) {
  const connection = new pg.Client({ connectionString: url.split('?')[0] }).on('error', () => {})
  await connection.connect()
  return connection
}

/** A client that ends with the test. */
export async function connection(url) {
  const made = await client(url)
  onTestFinished(() => made.end())
  return made
}

/** The URL of an empty database. */
export async function newDatabase(name = newName()) {
  await (await connection(inject('postgres'))).query(`CREATE DATABASE "${name}"`)
  return inject('postgres').replace(/postgres$/, encodeURIComponent(name))
}

/** Runs SQL as `psql` would, with the store's schema first in the path. */
export async function psql(url, text) {
  const connection = await client(url)
  try {
    return (await connection.query(`SET search_path = ${schemaOf(url)}, public; ${text}`)).at(-1).rows
  } finally {
    await connection.end()
  }
}

/** The place that `at` gives for a new schema, with the `empty` that lets conformance tests share it. */
export function emptiable(at) {
  const url = newSchema()
  const sweep = `DO $$ DECLARE name text; BEGIN
    FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = current_schema
      AND tablename NOT IN ('tpos_format', 'nodes', 'receipts', 'retention', 'witnessed', 'unfolded')
      -- Jobs go first, since their triggers write to other tables.
      ORDER BY tablename <> 'jobs'
    LOOP EXECUTE format('DELETE FROM %I', name); END LOOP;
  END $$`
  return Object.assign(at(url), { empty: () => psql(url, sweep) })
}

/**
 * A line to the server that can fail. `rule` sees what a client is about to send, and may answer
 * `'before'` to cut that connection unsent, `'after'` to cut it as the answer comes, or `'late'` to cut it and keep the message for `deliver`.
 */
export async function faultyLine(url) {
  const target = new URL(url)
  const sockets = new Set()
  const kept = []
  const line = { rule: () => undefined, isDown: false, isSilent: false, cuts: 0 }
  const server = createServer((near) => {
    if (line.isDown) return near.destroy()
    const far = connect(Number(target.port), target.hostname)
    let fate = ''
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay())
      socket.on('error', () => {}).on('close', () => sockets.delete(socket))
    }
    near.on('close', () => fate === 'late' || far.destroy())
    far.on('close', () => near.destroy())
    far.on('data', (bytes) => (fate ? near.destroy() : line.isSilent || near.write(bytes)))
    near.on('data', (bytes) => {
      if (line.isSilent) return
      if (!fate) {
        fate = line.rule(bytes.toString('latin1'))
        if (fate) line.cuts++
      }
      if (fate === 'late')
        kept.push(() => far.destroyed || new Promise((resolve) => far.end(bytes).on('close', resolve)))
      if (fate === 'before' || fate === 'late') near.destroy()
      else far.write(bytes)
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const cutAll = () => {
    for (const socket of sockets) socket.destroy()
  }
  onTestFinished(() => {
    server.close()
    cutAll()
  })
  const through = Object.assign(new URL(url), { port: server.address().port }).href
  return Object.assign(line, { url: through, cutAll, deliver: () => Promise.all(kept.splice(0).map((send) => send())) })
}

/** Executives on one new store, each with the scripted processor and its own number as `tx.shared`. */
export function nodes(count, parameters = '', settings = {}, options = {}) {
  const store = newSchema(parameters)
  return Promise.all(Array.from({ length: count }, (_, i) => open({ options: i, ...settings }, { ...options, store })))
}
