import { once } from 'node:events'
import { copyFileSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { badDisk, canFault } from './support/bad-disk.js'
import { failure, folder, node, root } from './support/executive.js'
import { newStore, open, program, sql } from './support/store.js'

const put = (key, value = 1) => ['put', 't', key, value]
const backup = (...args) => node(['dist/cli.js', 'backup', ...args])

async function filled() {
  const tp = await open()
  await tp.run(Array.from({ length: 2000 }, (_, i) => put(`${i}`, 'x'.repeat(50))))
  await tp.close()
  return tp.store
}

test('a second executive is refused, in this process or another, and a crash leaves no stale lock', async () => {
  const first = await open()
  const link = join(folder(), 'link.db')
  symlinkSync(first.store, link)
  for (const store of [first.store, link]) expect((await failure(open({}, { store }))).code).toBe('STORE_LOCKED')
  expect((await program(first.store, '')).stderr).toContain('STORE_LOCKED')
  await first.close()

  const holder = program(
    first.store,
    `await tp.call('DO', [['put', 't', 'a', 1]]); console.log('open'); setInterval(() => {}, 1000)`,
  )
  await once(holder.child.stdout, 'data')
  expect((await failure(open({}, { store: first.store }))).code).toBe('STORE_LOCKED')
  holder.child.kill('SIGKILL')
  await holder
  expect(await (await open({}, { store: first.store })).table()).toEqual({ a: 1 })
})

test('a default store that is locked fails only the calls that need it', async () => {
  const cwd = folder()
  await open({}, { store: join(cwd, '.tpos/tpos.db') })
  const body = `console.log(await tp.call('ECHO', 1), await tp.call('DO', [['get', 't', 'a']]).catch((e) => e.code))`
  expect(await program(undefined, body, { cwd })).toEqual({ status: 0, stdout: '1 STORE_LOCKED\n', stderr: '' })
})

test.each([
  ['not SQLite', 'not an SQLite file', (store) => writeFileSync(store, 'name,cents\nann,100\n')],
  ["another program's", "another program's", (store) => sql(store, 'PRAGMA application_id = 0')],
  ['from a newer version', 'format 99, from a newer tpos', (store) => sql(store, 'PRAGMA user_version = 99')],
  ['cut short', 'corrupt', (store) => writeFileSync(store, readFileSync(store).subarray(0, 50_000))],
  [
    'overwritten in the middle',
    'corrupt',
    (store) => writeFileSync(store, readFileSync(store).fill(0xab, 60_000, 70_000)),
  ],
])('a file that is %s is refused and left untouched', async (_, text, spoil) => {
  const store = await filled()
  spoil(store)
  const bytes = readFileSync(store)
  expect(await failure(open({}, { store }))).toMatchObject({
    code: 'STORE_FAILED',
    message: expect.stringContaining(text),
  })
  const target = join(folder(), 'copy.db')
  expect(await backup(store, target)).toMatchObject({ status: 2, stderr: expect.stringContaining(text) })
  expect([readFileSync(store).equals(bytes), readdirSync(dirname(target))]).toEqual([true, ['node_modules']])
})

test('a folder or an impossible path is refused by name, and an empty file is a new store', async () => {
  const dir = folder({ file: 'text', 'empty.db': '' })
  for (const store of [dir, join(dir, 'file/tpos.db')]) {
    expect(await failure(open({}, { store }))).toMatchObject({
      code: 'STORE_FAILED',
      message: expect.stringContaining(dir),
    })
  }
  expect(await (await open({}, { store: join(dir, 'empty.db') })).run([put('a')])).toEqual([])
})

test('a record that another program has spoilt fails those who read it, and can be overwritten', async () => {
  const tp = await open()
  sql(tp.store, "INSERT INTO records VALUES ('t', 'a', 'not JSON'), ('t', 'b', '')")
  for (const step of [
    ['get', 't', 'a'],
    ['scan', 't'],
  ])
    expect((await failure(tp.run([step]))).code).toBe('STORE_FAILED')
  await tp.run([put('a'), ['delete', 't', 'b']])
  expect(await tp.table()).toEqual({ a: 1 })
})

test.skipIf(process.platform === 'win32')('no write is acknowledged once the file has been deleted', async () => {
  const tp = await open()
  await tp.run([put('a')])
  rmSync(tp.store)
  expect(await failure(tp.run([put('b')]))).toMatchObject({
    code: 'STORE_FAILED',
    message: expect.stringContaining('deleted'),
  })
})

test('a backup of a store under load is consistent, opens, and replaces nothing', async () => {
  const tp = await open()
  let going = true
  const load = Array.from({ length: 32 }, async (_, i) => {
    while (going)
      await tp.run([
        ['add', 't', `${i}`, 1],
        ['add', 't', 'total', -1],
      ])
  })
  const { id } = await tp.submit('ECHO', 1, { delay: '1h' })
  const target = join(folder(), "new folder/it's.db")
  expect(await backup(tp.store, target)).toEqual({ status: 0, stdout: '', stderr: '' })
  going = false
  await Promise.all(load)
  expect([(await backup(tp.store, target)).stderr, (await backup(newStore(), newStore())).stderr]).toEqual([
    expect.stringContaining('replaces nothing'),
    expect.stringContaining('no such store'),
  ])

  // A log that belongs to another store must not be played into it.
  const misplaced = newStore()
  copyFileSync(target, misplaced)
  copyFileSync(`${tp.store}-wal`, `${misplaced}-wal`)
  expect((await failure(open({}, { store: misplaced }))).message).toContain('is a backup')

  const restored = await open({}, { store: target })
  const table = await restored.table()
  expect([table.total < 0, Object.values(table).reduce((a, b) => a + b), (await restored.status(id)).status]).toEqual([
    true,
    0,
    'delayed',
  ])
})

test('exiting in the middle of commits does not abort the process', async () => {
  const body = `for (let i = 0; i < 5000; i++) tp.call('DO', [['put', 't', 'k' + i, i]]).then(() => i > 100 && process.exit(7))`
  for (let i = 0; i < 3; i++) expect(await program(newStore(), body)).toEqual({ status: 7, stdout: '', stderr: '' })
})

test('a store of format 1 opens whole', async () => {
  const store = newStore()
  sql(store, readFileSync(join(root, 'test/fixtures/format-1.sql'), 'utf8'))
  const tp = await open({}, { store, retention: Infinity, failedRetention: Infinity })
  expect(await tp.table()).toEqual({ a: { when: new Date(5), bytes: Buffer.from('ab'), big: 1n } })
  expect(await tp.call('ECHO', { b: 2, a: 1 }, { key: 'done', user: 'ann' })).toEqual({ a: 1, b: 2 })
  expect(tp.stats().repeats).toBe(1)
  expect(await tp.failed()).toMatchObject([{ error: { name: 'RangeError', code: 'E_MINE', detail: new Date(7) } }])
  expect(await tp.result(sql(store, "SELECT id FROM jobs WHERE key = 'parked'")[0].id)).toEqual(['ann', 'c'])
})

describe.runIf(canFault)('on a failing disk', () => {
  /** The program has `disk(name)` and `mend()` to steer the faults, and `put(key)`, which gives the code of any error. */
  function onBadDisk(store, body) {
    const head = `import { rmSync, writeFileSync } from 'node:fs'
      const disk = (name) => writeFileSync(process.env.BAD_DISK + '/' + name, '')
      const mend = () => ['full', 'sync', 'then-full'].forEach((name) => rmSync(process.env.BAD_DISK + '/' + name, { force: true }))
      const script = (key) => [['put', 't', key, 1], ['add', 't', 'count', 1], ['value', key]]
      const code = (promise) => promise.then(() => 'ok', (error) => error.code)
      const put = (key, options) => code(tp.call('DO', script(key), options))
      await put('before')\n`
    return program(store, head + body, { env: badDisk() })
  }
  const tableOf = async (store) => (await open({}, { store })).table()

  test('a full disk fails the group, reads go on, and calls and jobs recover when there is room', async () => {
    const store = newStore()
    const { stdout } = await onBadDisk(
      store,
      `const { id } = await tp.submit('DO', [['sleep', 100], ...script('job')])
      while ((await tp.status(id)).status !== 'running');
      disk('full')
      console.log(...(await Promise.all([put('a'), put('b', { key: 'k' }), code(tp.submit('DO', script('c'))), code(tp.call('DO', [['get', 't', 'a'], ['scan', 't']]))])))
      while (tp.stats().aborted < 3) await tp.call('DO', [['sleep', 5]])
      mend()
      console.log(await put('after', { key: 'k' }), ...(await tp.result(id)))`,
    )
    expect(stdout).toBe('STORE_FAILED STORE_FAILED STORE_FAILED ok\nok job\n')
    expect(await tableOf(store)).toEqual({ before: 1, job: 1, after: 1, count: 3 })
  })

  test('a commit that is reported failed after a bad sync does not come back after a crash', async () => {
    const store = newStore()
    const { stdout } = await onBadDisk(
      store,
      `disk('sync-once'); console.log(await put('a')); process.kill(process.pid, 'SIGKILL')`,
    )
    expect([stdout, await tableOf(store)]).toEqual(['STORE_FAILED\n', { before: 1, count: 1 }])
  })

  test('while syncs keep failing the outcome is in doubt, and `result` settles it afterwards', async () => {
    const store = newStore()
    const { stdout } = await onBadDisk(
      store,
      `disk('sync')
      const error = await tp.call('DO', script('a')).catch((error) => error)
      console.log(error.code, await code(tp.result(error.id)), await put('b'))
      mend()
      console.log(await put('after'), await code(tp.result(error.id)))`,
    )
    expect([stdout, await tableOf(store)]).toEqual([
      'IN_DOUBT IN_DOUBT STORE_FAILED\nok NOT_FOUND\n',
      { before: 1, after: 1, count: 2 },
    ])
  })

  test('a unit that was refused within a commit in doubt is settled as not committed', async () => {
    const store = newStore()
    const { stdout } = await onBadDisk(
      store,
      `await tp.call('DO', [['put', 'u', 'text', 'x']])
      disk('then-full')
      const { code: said, id } = await tp.call('DO', [['add', 'u', 'text', 1]]).catch((error) => error)
      console.log(JSON.stringify([said, id])); process.kill(process.pid, 'SIGKILL')`,
    )
    const [said, id] = JSON.parse(stdout)
    expect([said, (await failure((await open({}, { store })).result(id))).code]).toEqual(['IN_DOUBT', 'NOT_FOUND'])
  })

  test.each([
    [undefined, undefined],
    ['k', ['a']],
  ])('a commit in doubt that a crash then keeps is settled as committed (key: %s)', async (key, result) => {
    const store = newStore()
    const { stdout } = await onBadDisk(
      store,
      `disk('then-full')
      const { code: said, id } = await tp.call('DO', script('a'), ${JSON.stringify({ key })}).catch((error) => error)
      console.log(JSON.stringify([said, id])); process.kill(process.pid, 'SIGKILL')`,
    )
    const [said, id] = JSON.parse(stdout)
    const tp = await open({}, { store })
    expect([said, await tp.result(id), await tp.table()]).toEqual(['IN_DOUBT', result, { before: 1, a: 1, count: 2 }])
  })
})
