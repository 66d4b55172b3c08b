import { expect, onTestFinished, test } from 'vitest'
import { PostgresProducerStore, readAddress } from '../packages/postgres/src/index.js'
import { claim, eventually, finish, ids, job, keyed, statuses, submit } from '../packages/store/test/driving.js'
import { failure } from './support/executive.js'
import { connection, faultyLine, newSchema, psql } from './support/postgres.js'
import { nodeOn } from './support/postgres-store.js'

async function producerOn(url) {
  const store = new PostgresProducerStore({ address: readAddress(url) })
  const heard = []
  onTestFinished(() => store.close())
  await store.open((ended) => heard.push(ended))
  return Object.assign(store, { heard })
}

test('a producer makes the store, and its debounces and due jobs show while no node runs', async () => {
  const url = newSchema()
  const producer = await producerOn(url)
  await submit(producer, [job('a', { debounce: 'd' }), job('b', { debounce: 'd' }), job('c', { delayMs: 1 })])
  expect(await statuses(producer, 'a b')).toEqual(['cancelled', 'waiting'])
  await eventually(() => producer.backlog([])).toMatchObject([{ keyword: 'K', waiting: 2, delayed: 0 }])
  expect(await psql(url, 'SELECT FROM nodes')).toEqual([])
  await producer.close()
  expect((await failure(producer.find(['a']))).code).toBe('CLOSED')
})

test('a lone node hears a producer, and is heard for as long as the producer watches', async () => {
  const url = newSchema()
  const [node, producer] = await Promise.all([nodeOn(url, 0), producerOn(url)])
  await submit(producer, [job('a')])
  await eventually(() => node.heard).toContainEqual(expect.objectContaining({ lanes: [['K', 50, 0]] }))
  expect(producer.heard).toEqual([])

  producer.watch(true)
  await eventually(() => node.heard.some(({ from }) => from?.startsWith('producer'))).toBe(true)
  await finish(node, (await claim(node))[0])
  await eventually(() => producer.heard).toContainEqual(['a'])
  // The node keeps ended jobs for no time, and the producer goes by that.
  expect(await statuses(producer, 'a')).toEqual([undefined])

  const { from } = node.heard.find((news) => news.from)
  const lastQueries = () => psql(url, `SELECT query FROM pg_stat_activity WHERE application_name = 'tpos ${from}'`)
  producer.watch(false)
  await eventually(lastQueries).toContainEqual({ query: 'UNLISTEN *' })
})

test("in the application's serializable transaction, a submit of any kind reads no table", async () => {
  const url = newSchema()
  const [producer, client] = await Promise.all([producerOn(url), connection(url)])
  await client.query('BEGIN ISOLATION LEVEL SERIALIZABLE')
  const kinds = [
    { group: 'g', user: 'u' },
    { at: 4e12 },
    { debounce: 'd' },
    { debounce: 'd' },
    { unlisted: 'priority' },
  ]
  for (const [i, fields] of kinds.entries()) await producer.submitWith(client, job(`j${i}`, fields))
  const locks = await client.query("SELECT FROM pg_locks WHERE mode = 'SIReadLock' AND pid = pg_backend_pid()")
  expect(locks.rows).toEqual([])
  await producer.submitWith(client, keyed('k'))
  expect((await failure(producer.submitWith(client, keyed('k', 'other')))).code).toBe('KEY_REUSED')
  expect(await producer.backlog([])).toEqual([])
  await client.query('COMMIT')
  expect(ids(await producer.list({ status: 'waiting' }, 10))).toEqual(['j0', 'j3', 'j4', 'k'])
  expect(await producer.find(['j0', 'j1'])).toMatchObject([{ group: 'g' }, { status: 'delayed', dueAt: 4e12 }])
})

test('a producer whose answer is lost settles its write by the receipt', async () => {
  const line = await faultyLine(newSchema('timeout=2s'))
  const producer = await producerOn(line.url)
  line.rule = (text) => (text.includes('commit_rounds') ? 'after' : undefined)
  await submit(producer, [job('a')])
  line.rule = (text) => {
    if (line.isDown) return 'before'
    line.isDown = text.includes('commit_rounds')
    return line.isDown ? 'after' : undefined
  }
  const doubt = await failure(producer.commit([{ submits: [job('b')] }]))
  expect(doubt.code).toBe('IN_DOUBT')
  Object.assign(line, { isDown: false, rule: () => undefined })
  expect(await producer.didCommit(doubt.id, 0)).toBe(true)
  expect(ids(await producer.list({}, 10))).toEqual(['a', 'b'])
})
