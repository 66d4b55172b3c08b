import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { connectMaster } from 'tpos'
import { expect, test } from 'vitest'
import { failure, latch, node, root } from './support/executive.js'
import { served } from './support/network.js'
import { newSchema } from './support/postgres.js'
import { newStore, open, sql } from './support/store.js'

const token = 'the-secret-of-the-master'
const masterToken = { olga: token }
const ASK = [['ask', 'secret prompt', 'REPLY', 'secret state']]

async function leave(tp, user, terminal) {
  const line = await tp.connect({ user, terminal })
  await line.begin('DO', ASK)
  await line.disconnect()
}

async function allPages(master, options) {
  const { items, next } = await master.conversations(options)
  const page = items.map(({ user, terminal = '' }) => `${user}/${terminal}`).join(' ')
  return [page, ...(next ? await allPages(master, { ...options, after: next }) : [])]
}

test.each(['SQLite', 'PostgreSQL'])('on %s the master lists and cancels prompts and steps', async (kind) => {
  const store = kind === 'SQLite' ? newStore() : newSchema()
  const tp = await served({ masterToken, store })
  const other = kind === 'SQLite' ? tp : await open({}, { store })
  const master = connectMaster(tp.url, { token })
  for (const [user, terminal] of [['ann', 'a'], ['ann', 'b'], ['ann"', 'a'], ['anna'], ["o'é\\"]])
    await leave(other, user, terminal)
  expect(await allPages(master, { limit: 2 })).toEqual(['ann/a ann/b', 'ann"/a anna/', "o'é\\/"])
  expect(await allPages(master, { user: 'ann', limit: 1 })).toEqual(['ann/a', 'ann/b'])
  expect(await allPages(master, { user: 'an' })).toEqual([''])

  const { items } = await master.conversations({ user: 'ann' })
  const asking = { user: 'ann', state: 'asking', keyword: 'REPLY', expiresAt: expect.any(Number), connected: false }
  expect(items[0]).toEqual({ ...asking, id: expect.any(String), terminal: 'a' })
  const { id } = items[0]
  expect([await master.cancelConversation(id), await master.cancelConversation(id)]).toEqual([true, false])
  expect(tp.logs.find(({ level, by }) => level === 'warn' && by)).toMatchObject({
    by: 'olga',
    command: 'cancelConversation',
    args: [id],
  })
  const [a, b] = await Promise.all(['a', 'b'].map((terminal) => tp.connect({ user: 'ann', terminal })))
  expect([a.pending, b.pending.reply]).toEqual([undefined, 'secret prompt'])
  expect((await master.conversations({ user: 'ann' })).items).toMatchObject([{ terminal: 'b', connected: true }])

  const bob = await other.connect({ user: 'bob' })
  const { file, release } = latch()
  const step = [['pause', file], ['put', 't', 'late', 1], ...ASK]
  await bob.begin('DO', ASK)
  const outcome = failure(bob.answer([['next', 'DO', step]]))
  const running = async () => (await master.conversations({ user: 'bob' })).items
  await expect.poll(running).toMatchObject([{ state: 'running', keyword: 'DO', job: expect.any(String) }])
  const [{ id: bobs, job }] = await running()
  await expect.poll(async () => (await tp.status(job)).status).toBe('running')
  expect(JSON.stringify([await master.conversations(), await master.inspectJob(job)])).not.toContain('secret')
  expect(await master.cancelConversation(bobs)).toBe(true)
  release()
  expect([(await outcome).code, await running(), await tp.table()]).toEqual(['CANCELLED', [], {}])
})

test('the master is told what is wrong with an id or a page', async () => {
  const master = (await open({}, { masterToken })).master('olga')
  const bad = [
    master.cancelConversation('ann'),
    master.conversations({ after: 7 }),
    master.conversations({ limit: 1001 }),
  ]
  for (const error of await Promise.all(bad.map(failure)))
    expect(error).toMatchObject({ code: 'BAD_CONFIG', message: expect.stringMatching(/id of a conversation|limit/) })
  expect(await master.conversations()).toEqual({ items: [] })
})

test('`tpos console` lists and cancels a prompt and a step that format 2 has stored', async () => {
  const store = newStore()
  sql(store, readFileSync(join(root, 'test/fixtures/format-2.sql'), 'utf8'))
  sql(
    store,
    `INSERT INTO jobs (id, status, keyword, priority, steps, submitted_at, due_at, terms, input, state, outcome)
    VALUES ('step', 'delayed', 'DO', 50, 1, 0, 9e12, '${JSON.stringify({ terminal: JSON.stringify(['', 'ann', '\x1b[2J']) })}', '', '[]', '')`,
  )
  const tp = await served({ masterToken, store })
  const give = (...args) =>
    node([join(root, 'dist/cli.js'), 'console', tp.url, ...args], { env: { ...process.env, TPOS_MASTER_TOKEN: token } })
  const { stdout } = await give('conversations', '--user', 'ann')
  expect(stdout).toMatch(/^Conversations: 2\n.*\n +ann +\\x1b\[2J +running +DO +\S+\n +ann +desk +asking +REPLY +2126-/)
  const cancelled = await Promise.all(stdout.match(/Wy\S+/g).map((id) => give('cancel-conversation', id)))
  expect(cancelled.map(({ stdout }) => stdout)).toEqual(['Done.\n', 'Done.\n'])
  expect([(await tp.status('step')).status, await tp.master('olga').conversations()]).toEqual([
    'cancelled',
    { items: [] },
  ])
})
