import { createHash } from 'node:crypto'
import { statSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { connectMaster } from 'tpos'
import { expect, test } from 'vitest'
import { folder, node, root } from './support/executive.js'
import { started } from './support/network.js'
import { newSchema } from './support/postgres.js'

const sha = (text) => createHash('sha256').update(text).digest('hex')

test('the files example digests and compresses every file, and has to swap', async () => {
  const files = Object.fromEntries(
    Array.from({ length: 40 }, (_, i) => [`sub/${100 + i}.txt`, sha(`${i}`).repeat(160)]),
  )
  const { status, stdout } = await node(['examples/files/main.js', folder(files)])
  expect(status).toBe(0)
  expect(stdout).toMatch(/DIGEST +40 +\d+ ms +\d+ ms\nCOMPRESS +40 +\d+ ms/)
  expect(stdout).toMatch(/bypasses \d+, swaps [1-9]/)
  expect(stdout).toContain('400 KiB would compress')
  expect(stdout).toContain(sha(Object.values(files).map(sha).join('')).slice(0, 16))
})

test('the Fastify example answers, maps errors to statuses, and stops on SIGTERM', async () => {
  const server = node(['examples/fastify/server.js'], { env: { ...process.env, PORT: '0' } })
  const url = await new Promise((resolve) => {
    createInterface(server.child.stdout).on(
      'line',
      (line) => line.includes('listening') && resolve(line.match(/http:[^"]+/)[0]),
    )
  })
  const get = (path) => fetch(url + path).then(async (response) => [response.status, await response.json()])
  expect(
    await Promise.all(['/primes-below/1e15', '/prime/97', '/primes-below/1000', '/prime/seven'].map(get)),
  ).toMatchObject([
    [504, { code: 'TIMEOUT' }],
    [200, { prime: true }],
    [200, { count: 168 }],
    [400, { code: 'INVALID_INPUT' }],
  ])
  server.child.kill('SIGTERM')
  expect((await server).status).toBe(0)
})

test('the example package passes its own tests', async () => {
  const { status, stdout } = await node(['--test', '--test-reporter=tap'], {
    cwd: join(root, 'examples/slug-processor'),
  })
  expect([status, stdout]).toEqual([0, expect.stringContaining('# pass 3')])
})

test('the bank example ends in an audit that adds up, on a store whose last run was killed', async () => {
  const store = join(folder(), 'bank.db')
  const killed = node(['examples/bank/main.js', store])
  await expect.poll(() => statSync(`${store}-wal`).size, { timeout: 30_000 }).toBeGreaterThan(2_000_000)
  killed.child.kill('SIGKILL')
  await killed
  const { status, stdout } = await node(['examples/bank/main.js', store])
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/1,000,000.00 deposited, 1,000,000.00 held; 0 accounts[\s\S]*adds up/),
  ])
})

test('the cluster example shares work between two nodes, and outlives one of them', async () => {
  const { status, stdout } = await node(['examples/cluster/main.js'], { env: { ...process.env, DATABASE_URL: '' } })
  expect([status, stdout]).toEqual([0, expect.stringMatching(/B ran [1-9][\s\S]*2000 transfers, 2000 receipts/)])
})

test('the console example serves its page, and has work to show', async () => {
  const token = 'the-secret-of-the-master'
  const env = { ...process.env, PORT: '0', TPOS_MASTER_TOKEN: token }
  const { url } = await started(['examples/console/main.js'], { env }, 'The console is at')
  expect(await (await fetch(url)).text()).toContain('<title>tpos console')
  await expect
    .poll(() => connectMaster(url, { token }).failed(), { timeout: 30_000 })
    .toMatchObject([{ keyword: 'RECEIPT' }])
})

test('the job queue example runs every kind of job on either store, and ends', async () => {
  const run = async (settings) => {
    const { status, stdout } = await node(['examples/job-queue/main.js'], { env: { ...process.env, ...settings } })
    return [status, ...stdout.trim().split('\n').sort()]
  }
  const expected = [
    0,
    'Backlog   1 failed MAIL',
    'Bad mail  failed: the mail service answered 503',
    'Bills     {"invoices":4,"cents":90000}',
    expect.stringMatching(/^Contacts {2}15 synced in [1-9]/),
    expect.stringMatching(/^Export {4}(\d+%, )+20 pages exported/),
    'Mail      mail to new@example.com went out at try 2',
    'Payments  balances of 500, 300, 0',
    'Report    {"mails":1,"failures":["MAIL: the mail service answered 503"]}',
    expect.stringMatching(/^Schedule {2}REPORT runs next at .*T0[01]:00:00/),
  ]
  expect(await Promise.all([run({}), run({ STORE: newSchema() })])).toEqual([expected, expected])
})
