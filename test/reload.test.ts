import { rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { begin, failure, folder, node, root, startWith } from './support/executive.js'
import { isLong } from './support/long.js'
import { started } from './support/network.js'

const definition = (keywords = '', settings = '') => `{ name: 'p', ${settings} keywords: {
  VERSION: () => version,
  async SLOW(_, tx) { await tx.sleep(2); tx.add('t', 'n', 1); return version },
  EXIT: () => process.exit(1), ${keywords} } }`
const esm = (keywords, settings, from = './version.mjs') =>
  `import { version } from '${from}'\nexport default ${definition(keywords, settings)}`
const cjs = (from) => `const { version } = require('${from}')\nmodule.exports = ${definition()}`
const exported = (n) => `export const version = ${n}`

/** An entry, its text, a file that it imports, and the text of that for a version. */
const KINDS = {
  ESM: ['p.mjs', esm(), 'version.mjs', exported],
  'ESM over CommonJS': [
    'p.mjs',
    esm('', '', './version.cjs'),
    'version.cjs',
    (n) => `exports.version = require.cache && ${n}`,
  ],
  CommonJS: ['p.js', cjs('./lib/version'), 'lib/version.js', (n) => `exports.version = ${n}`],
  JSON: ['p.cjs', cjs('./version.json'), 'version.json', (n) => `{ "version": ${n} }`],
  'files from Windows': [
    'my app/p #1.mjs',
    `\uFEFF${esm('', '', './é.cjs').replaceAll('\n', '\r\n')}`,
    'my app/é.cjs',
    (n) => `\uFEFF\r\nexports.version = ${n}\r\n`,
  ],
  TypeScript: ['p.mts', esm(), 'version.mts', (n) => `export const version: number = ${n}`],
  'TypeScript as CommonJS': [
    'p.ts',
    esm('', '', './version'),
    'version.ts',
    (n) => `export const version: number = ${n}`,
  ],
  'an installed package': ['node_modules/p/p.mjs', esm(), 'node_modules/p/version.mjs', exported],
}

async function site([entry, text, part, partOf] = KINDS.ESM, settings = {}, options = {}) {
  const dir = folder({ [entry]: text, [part]: partOf(1) })
  const tp = await startWith({ processors: [{ module: join(dir, entry), ...settings }], store: ':memory:', ...options })
  const write = (name, content) => writeFileSync(join(dir, name), content)
  /** The version in a copy that has to be loaded now. */
  const afresh = async () => {
    for (const _ of (await tp.inspect()).copies) await failure(tp.call('EXIT'))
    return tp.call('VERSION')
  }
  return { tp, dir, write, afresh, set: (n) => write(part, partOf(n)) }
}

test.each([...Object.keys(KINDS).map((kind) => [kind, 'thread']), ['ESM', 'process']])(
  '%s in a %s: a broken version is refused, and the old one goes on in new copies, even without its files',
  async (kind, isolation) => {
    const [entry, text, part] = KINDS[kind]
    const { tp, dir, write, set, afresh } = await site(KINDS[kind], { isolation, maxCopies: 1 })
    set(2)
    await tp.reload('p')
    write(entry, 'this is ( not code')
    write(part, 'nor ( is this')
    expect(await failure(tp.reload('p'))).toMatchObject({
      code: 'LOAD_FAILED',
      message: expect.stringContaining('the old one goes on'),
    })
    expect([await tp.call('VERSION'), await afresh()]).toEqual([2, 2])
    for (const name of [entry, part]) rmSync(join(dir, name))
    expect(await afresh()).toBe(2)
    write(entry, text)
    set(3)
    await tp.reload('p')
    expect([await tp.call('VERSION'), (await tp.inspect()).copies]).toMatchObject([3, [{ version: 3 }]])
  },
)

test('under load no call or job fails, and none made after a reload gets the old code', async () => {
  const { tp, set } = await site()
  const lastVersion = isLong ? 9 : 4
  let [least, calls] = [1, 0]
  const callers = Array.from({ length: 16 }, async (_, i) => {
    while (least < lastVersion) {
      const expected = least
      const version = await (i % 4 ? tp.call('SLOW') : tp.submit('SLOW').then(({ id }) => tp.result(id)))
      expect(version).toBeGreaterThanOrEqual(expected)
      calls++
    }
  })
  for (; least < lastVersion; least++) {
    set(least + 1)
    await Promise.all([tp.reload('p'), tp.reload('p')])
  }
  await Promise.all(callers)
  expect(tp.stats()).toMatchObject({ committed: calls, aborted: 0, refused: 0, reruns: 0 })
})

test('a reload may add, change and remove keywords, but not what the scheduler has planned by', async () => {
  const { tp, write } = await site(undefined, {}, { masterToken: 'the-secret-of-the-master' })
  const reload = (...given) => {
    write('p.mjs', esm(...given))
    return tp.reload('p')
  }
  await tp.master('olga').set('SLOW', { priority: 60 })
  await reload("NEW: { priority: 70, run: (_, tx) => { tx.progress(1); return tx.sleep('1m') } }, GUARDED: () => 1")
  const controller = new AbortController()
  const { outcome } = await begin(tp, 'NEW', null, { signal: controller.signal })
  expect((await failure(reload())).message).toContain('lacks the keyword "NEW", which has transactions')
  controller.abort()
  await outcome
  await reload("GUARDED: { roles: ['admin'], priority: 5, run: () => 2 }")
  expect([(await failure(tp.call('NEW'))).code, (await failure(tp.call('GUARDED', 0, { user: 'ann' }))).code]).toEqual([
    'UNKNOWN_KEYWORD',
    'FORBIDDEN',
  ])
  expect(tp.stats().keywords).toMatchObject({ SLOW: { priority: 60 }, GUARDED: { priority: 5 } })

  expect((await failure(reload('', "core: '1MiB',"))).message).toContain('`core` has changed')
  expect((await failure(reload('', "setup() { throw new Error('no database') },"))).message).toContain('no database')
  expect(await tp.call('GUARDED')).toBe(2)
  await reload('NEW: () => 3')
  expect([await tp.call('NEW'), tp.stats().keywords.NEW.uses]).toEqual([3, 2])
})

test('a transaction of the old version can spawn a keyword that only the new one has', async () => {
  const parent =
    "async PARENT(_, tx) { tx.progress(1); while (!(await import('node:fs')).existsSync(_)) await tx.sleep(5); return tx.spawn('NEW') },"
  const { tp, dir, write } = await site(['p.mjs', esm(parent), 'version.mjs', exported])
  const { outcome } = await begin(tp, 'PARENT', join(dir, 'go'))
  write('p.mjs', esm(`${parent} NEW: () => 'new'`))
  await tp.reload('p')
  write('go', '')
  expect(await outcome).toBe('new')
})

test('a link that is pointed at a new release changes nothing until the reload', async () => {
  const dir = folder({ 'a/p.mjs': esm(), 'a/version.mjs': exported(1), 'b/p.mjs': esm(), 'b/version.mjs': exported(2) })
  const point = (name) => symlinkSync(join(dir, name), join(dir, 'current'), 'junction')
  point('a')
  const tp = await startWith({ processors: [{ module: join(dir, 'current/p.mjs'), reusable: false }] })
  rmSync(join(dir, 'current'))
  point('b')
  expect([await tp.call('VERSION'), await tp.call('VERSION')]).toEqual([1, 1])
  await tp.reload('p')
  expect(await tp.call('VERSION')).toBe(2)
})

test('reloads leave no copy, handle or memory behind', async () => {
  const dir = folder({
    'p.mjs': `export default { name: 'p', keywords: { N: () => 1 } } // ${'x'.repeat(1_000_000)}`,
    'main.mjs': `import { createExecutive } from 'tpos'
      const tp = await createExecutive({ processors: ['./p.mjs'] })
      async function after(reloads) {
        while (reloads-- > 0) await tp.reload('p').then(() => tp.call('N'))
        do await new Promise((resolve) => setTimeout(resolve, 10))
        while (process.report.getReport().workers.length > 1)
        gc(), gc()
        const { heapUsed, arrayBuffers } = process.memoryUsage()
        return heapUsed + arrayBuffers
      }
      console.log(-(await after(3)) + (await after(${isLong ? 20 : 7})))`,
  })
  const { stdout, stderr } = await node(['--expose-gc', 'main.mjs'], { cwd: dir })
  expect(Number(stdout || stderr)).toBeLessThan(4_000_000)
})

test('`tpos serve --watch` takes up an edit, survives a broken one, and sees it mended in a new file', async () => {
  const dir = folder({ 'p.mjs': esm(), 'version.mjs': exported(1), 'lib/empty': '' })
  const { url, ended } = await started([join(root, 'dist/cli.js'), 'serve', './p.mjs', '--watch', '-p', '0'], {
    cwd: dir,
  })
  const says = (words) =>
    new Promise((resolve) => ended.child.stderr.on('data', (text) => text.includes(words) && resolve()))
  const version = async () => (await (await fetch(`${url}/call/VERSION`, { method: 'POST' })).json()).result
  for (const [name, text, words, expected] of [
    ['version.mjs', exported(2), 'as version 2', 2],
    ['p.mjs', esm('', '', './lib/other.mjs'), 'the old one goes on', 2],
    ['lib/other.mjs', 'export const version = null.x', 'other.mjs:1:', 2],
    ['lib/other.mjs', exported(3), 'as version 3', 3],
  ]) {
    writeFileSync(join(dir, name), text)
    await says(words)
    expect(await version()).toBe(expected)
  }
})

test('a reload may not remove the next step of a call that waits, and reports the stored jobs that it strands', async () => {
  const first = "A: (_, tx) => (tx.send('sent'), tx.next('B', 1, { after: '1h' })),"
  const dir = folder({ 'p.mjs': esm(`${first} B() {}`), 'version.mjs': exported(1) })
  const tp = await startWith({ processors: [join(dir, 'p.mjs')], store: ':memory:' })
  const stop = new AbortController()
  const outcome = await new Promise((resolve) => {
    const call = failure(tp.call('A', 0, { signal: stop.signal, onMessage: () => resolve([call]) }))
  })
  await tp.submit('B', 0, { delay: '1h' })
  writeFileSync(join(dir, 'p.mjs'), esm('A() {}'))
  expect((await failure(tp.reload('p'))).message).toContain('lacks the keyword "B"')
  stop.abort()
  expect((await outcome[0]).code).toBe('CANCELLED')
  await tp.reload('p')
  await tp.logged('1 stored job waits for the keyword "B"')
  expect(tp.stats().stranded).toEqual({ B: 1 })
})
