import { spawnSync } from 'node:child_process'
import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { connect } from '../packages/store/src/sqlite/driver.js'
import { failure, folder, node } from './support/executive.js'
import { newStore, open, program, scripted, sql } from './support/store.js'

const put = (tp, value) => tp.run([['put', 't', 'k', value]])
const isLink = (path) => fs.lstatSync(path).isSymbolicLink()
const valueIn = (store) => sql(store, 'SELECT value FROM records')[0].value
const refusal = (store) => failure(open({}, { store }))

async function closedStore(store = newStore()) {
  const tp = await open({}, { store })
  await put(tp, 1)
  await tp.close()
  return store
}

function link(dir, links) {
  for (const [name, target] of Object.entries(links)) {
    fs.mkdirSync(dirname(join(dir, name)), { recursive: true })
    fs.symlinkSync(target.replace('$', dir), join(dir, name))
  }
}

test.each([
  ['an absolute link', 'app/tpos.db', { 'app/tpos.db': '$/volume/tpos.db' }],
  ['a chain of relative links', 'app/tpos.db', { 'app/tpos.db': '../next', next: 'volume/tpos.db' }],
  ['a link to its folder', 'app/tpos.db', { app: 'volume' }],
  ['a relative link in a linked folder', 'now/tpos.db', { 'all/1/tpos.db': '../../volume/tpos.db', now: 'all/1' }],
  ['a link that goes up from a linked folder', 'db', { 'all/1/x': 'y', now: 'all/1', db: 'now/../../volume/tpos.db' }],
])('a new store is made at the end of %s', async (_, store, links) => {
  const dir = folder()
  link(dir, links)
  await closedStore(join(dir, store))
  expect(valueIn(join(dir, 'volume/tpos.db'))).toBe('1')
  expect(Object.keys(links).filter((name) => !isLink(join(dir, name)))).toEqual([])
})

test('a new store goes on after the link to its folder has moved', async () => {
  const dir = folder({ 'one/x': '', 'two/x': '' })
  link(dir, { now: 'one' })
  const tp = await open({}, { store: join(dir, 'now/tpos.db') })
  fs.rmSync(join(dir, 'now'))
  link(dir, { now: 'two' })
  await put(tp, 2)
  expect(valueIn(join(dir, 'one/tpos.db'))).toBe('2')
})

test('a loop of links, a linked log and a log left beside a link are refused', async () => {
  const dir = folder({ 'moved.db-wal': 'commits' })
  link(dir, { a: 'b', b: 'a', c: 'nowhere/../c', 'd.db-wal': 'elsewhere', 'moved.db': await closedStore() })
  for (const [name, text] of [
    ['a', 'symbolic links'],
    ['c', 'symbolic links'],
    ['d.db', 'd.db-wal'],
    ['moved.db', 'may have commits'],
  ])
    expect((await refusal(join(dir, name))).message).toContain(text)
  expect(isLink(join(dir, 'd.db-wal'))).toBe(true)
})

test('a hard link gives a store no second owner, and does not stop its first', async () => {
  const [store, other] = [await closedStore(), newStore()]
  fs.linkSync(store, other)
  expect((await refusal(other)).message).toContain('hard link')
  const tp = await open({}, { store })
  fs.writeFileSync(`${other}-lock`, '')
  expect((await program(other, 'await tp.close()')).stderr).toContain('STORE_LOCKED')
  await put(tp, 2)
})

const canMount = spawnSync('unshare', ['--mount', 'true']).status === 0

test.runIf(canMount)('a file that is mounted without its folder is warned of, or refused if it is new', async () => {
  const dir = folder({
    'a store.db': '',
    'empty.db': '',
    'main.mjs': `import { createExecutive } from 'tpos'
      await (await createExecutive({ processors: [${JSON.stringify(scripted)}], store: 'a store.db' })).close()`,
  })
  const script = 'mount --bind "$1" "a store.db" && "$2" main.mjs'
  const startOn = (file) =>
    spawnSync('unshare', ['--mount', 'sh', '-c', script, 'sh', file, process.execPath], { cwd: dir, encoding: 'utf8' })
  const stderr = expect.stringContaining('Mount its folder')
  expect(startOn(await closedStore())).toMatchObject({ status: 0, stderr })
  expect(startOn('empty.db')).toMatchObject({ status: 1, stderr })
})

test('a lock file that cannot be written keeps the store shut', async () => {
  // Root may write anything, so the program gives that up. It does so once the store's thread has loaded its code,
  // which the file in the way of the first write brings about.
  const dir = folder({
    '.tpos': '',
    'm.mjs': "export default { name: 'm', keywords: { M() {} } }",
    'main.mjs': `import { createExecutive } from 'tpos'
      import * as fs from 'node:fs'
      process.chdir(import.meta.dirname)
      const tp = await createExecutive({ processors: ['./m.mjs'] })
      await tp.submit('M').catch(() => {})
      fs.rmSync('.tpos')
      fs.mkdirSync('.tpos')
      for (const name of ['.', '.tpos']) fs.chmodSync(name, 0o777)
      fs.writeFileSync('.tpos/tpos.db-lock', '', { mode: 0o444 })
      if (process.getuid() === 0) process.setuid(65534)
      console.log(await tp.submit('M').catch((error) => error.message))
      await tp.close({ grace: 0 })`,
  })
  expect((await node([join(dir, 'main.mjs')])).stdout).toMatch(/cannot be locked: .*readonly.*tpos\.db-lock/)
})

test.each(['deleted', 'replaced'])('an owner keeps its store when the lock file is %s', async (how) => {
  const tp = await open()
  await put(tp, 1)
  fs.rmSync(`${tp.store}-lock`)
  if (how === 'replaced') fs.writeFileSync(`${tp.store}-lock`, '')
  expect((await refusal(tp.store)).code).toBe('STORE_LOCKED')
  await tp.logged('locked it again')
  await put(tp, 2)
})

test('an owner whose lock has gone to another writes no more, even after that one has left', async () => {
  const tp = await open()
  const other = connect(`${tp.store}-other`)
  other.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE')
  fs.renameSync(`${tp.store}-other`, `${tp.store}-lock`)
  expect((await failure(put(tp, 1))).message).toContain('another program has used it')
  other.close()
  expect((await failure(put(tp, 1))).code).toBe('STORE_FAILED')
})

test('a restored store opens under a reader', async () => {
  const store = await closedStore()
  fs.rmSync(`${store}-lock`)
  const reader = connect(store)
  reader.prepare('SELECT * FROM records').all()
  await put(await open({}, { store }), 2)
  reader.close()
})

test('a file: URL is honoured in full, or refused', async () => {
  const store = join(folder(), 'a #?.db')
  const { href } = pathToFileURL(store)
  await closedStore(`${href.replace('file', 'FILE')}?connection_limit=1`)
  expect(valueIn(store)).toBe('1')
  for (const [url, text] of [
    [`${href}?mode=ro&key=hunter2`, 'a query'],
    [new URL(`${href}#main`), 'a fragment'],
    [`file:.${store}`, 'relative'],
    ['file::memory:', 'relative'],
    [`file://me:hunter2@host${store}`, 'a host'],
    [` ${href}`, 'a space'],
    [`sqlite:${store}`, 'sqlite:'],
    [`${href}%2Fb`, 'names no file'],
  ]) {
    const { code, message } = await refusal(url)
    expect([code, message, message.includes('hunter2')]).toEqual(['BAD_CONFIG', expect.stringContaining(text), false])
  }
})

test('a backup goes where its link or URL leads, and never takes a name of the store', async () => {
  const [store, dir] = [await closedStore(), folder()]
  const backUp = (from, to) => node(['dist/cli.js', 'backup', from, to])
  link(dir, { latest: 'volume/monday.db' })
  await backUp(pathToFileURL(store).href, pathToFileURL(join(dir, 'latest')).href)
  expect([isLink(join(dir, 'latest')), valueIn(join(dir, 'volume/monday.db'))]).toEqual([true, '1'])
  expect((await backUp(store, `${store}-wal`)).stderr).toContain('the store itself uses')
})

test('a reader that makes the log grow is warned of, and the log shrinks once it has gone', async () => {
  const tp = await open()
  const warnings = () => tp.logs.filter(({ level, message }) => level === 'warn' && message.includes('tpos.db-wal'))
  const grow = async (mebibytes) => {
    for (let i = 0; i < mebibytes * 2; i++) await put(tp, `${i % 10}`.repeat(2 ** 19))
  }
  await put(tp, 0)
  const reader = connect(tp.store, true)
  reader.exec('BEGIN; SELECT count(*) FROM records')
  await grow(70)
  expect(warnings()).toHaveLength(1)
  reader.close()
  await grow(2)
  expect(fs.statSync(`${tp.store}-wal`).size).toBeLessThanOrEqual(2 ** 26)
})
