import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { createExecutive } from 'tpos'
import { expect, test, vi } from 'vitest'
import { failure, folder, isolations, latch, node, start, startWith, tools } from './support/executive.js'

const definition = '{ name: "p", keywords: { HI: () => "hi" } }'
const esm = `import { defineProcessor } from 'tpos/processor'\nexport default defineProcessor(${definition})`
const cjs = `module.exports = require('tpos/processor').defineProcessor(${definition})`
const typescript = {
  'p.ts': `import { defineProcessor, type Tx } from 'tpos/processor'
    import { Word } from './word.js'
    export default defineProcessor({ name: 'p', keywords: { HI: (_: unknown, tx: Tx): string => Word.Hi,
      FAIL(): never { throw new Error('here') } } })`,
  'word.ts': 'export enum Word { Hi = "hi" }',
}
const manifest = (fields) => JSON.stringify({ name: 'plugin', ...fields })
const eventually = (attempt) => vi.waitFor(attempt, { timeout: 30_000, interval: 10 })

test.each([
  ['ESM', 'p.mjs', { 'p.mjs': esm }],
  ['CommonJS', 'p.cjs', { 'p.cjs': cjs }],
  ['CommonJS compiled from ESM', 'p.js', { 'p.js': `exports.__esModule = true; exports.default = ${definition}` }],
  ['a path with spaces, % and #', 'a b/100% #1%20.mjs', { 'a b/100% #1%20.mjs': esm }],
  ['TypeScript in an ESM package', 'p.ts', { ...typescript, 'package.json': '{"type":"module"}' }],
  ['TypeScript in a CommonJS package', 'p.ts', typescript],
  ['TypeScript by the name it would be built to', 'p.js', typescript],
  ['TypeScript at an awkward path', 'a b%#/p.mts', { 'a b%#/p.mts': esm.replace('() =>', '(): string =>') }],
  [
    'the folder of a package',
    'plugin',
    { 'plugin/package.json': manifest({ exports: { import: './p.mjs' } }), 'plugin/p.mjs': esm },
  ],
])('%s loads, by path and by URL, in a thread and in a process', async (_, name, files) => {
  const path = join(folder(files), name)
  const processors = [
    path,
    { module: pathToFileURL(path), prefix: 'url.' },
    { module: pathToFileURL(path).href, prefix: 'child.', isolation: 'process' },
  ]
  const tp = await startWith({ processors })
  expect(await Promise.all(['HI', 'url.HI', 'child.HI'].map((keyword) => tp.call(keyword)))).toEqual(['hi', 'hi', 'hi'])
})

test('a stack points into TypeScript source', async () => {
  const tp = await startWith({ processors: [join(folder(typescript), 'p.ts')] })
  expect((await failure(tp.call('FAIL'))).stack).toContain('p.ts:4:')
})

test.each([
  ['only for import', { exports: { import: './p.mjs' } }],
  ['only for require', { exports: { require: './p.cjs' } }],
  ['by `main`', { main: 'p.cjs' }],
  ['as TypeScript source', { exports: './p.ts', type: 'module' }],
])('a package that is exported %s is found from the application, wherever that is started', async (_, fields) => {
  const files = { 'package.json': manifest(fields), 'p.mjs': esm, 'p.cjs': cjs, ...typescript }
  const dir = folder({
    ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`node_modules/plugin/${name}`, text])),
    'src/main.mjs': `import { createExecutive } from 'tpos'
      console.log(await (await createExecutive({ processors: ['plugin'] })).call('HI'))`,
  })
  for (const cwd of [dir, folder()])
    expect(await node([join(dir, 'src/main.mjs')], { cwd })).toEqual({ status: 0, stdout: 'hi\n', stderr: '' })
})

test("a package that only tpos has is not the application's", async () => {
  const dir = folder({
    'main.mjs': `import { createExecutive } from 'tpos'\nawait createExecutive({ processors: ['commander'] })`,
  })
  expect((await node(['main.mjs'], { cwd: dir })).stderr).toContain("Cannot find package 'commander'")
})

test.each([
  ['p.mjs', 'throw new TypeError("no API key")', 'no API key'],
  ['p.mjs', 'import "left-out"', "Cannot find package 'left-out'"],
  ['p.mjs', '\nexport default {{', 'p.mjs:2'],
  ['p.cjs', '\nmodule.exports = {{', 'p.cjs:2'],
  ['p.ts', '\nconst x: = 1', 'p.ts:2'],
  ['p.mjs', 'export const other = 1', 'default export is not a processor'],
  ['p.mjs', 'process.exit(7)', 'process.exit(7)'],
  ['p.mjs', 'const all = []; while (all.length < 3000) all.push(Buffer.alloc(1e6, 1))', 'ran away'],
  ['other.mjs', '', 'there is no module at'],
])('a load error shows its real cause: %s with %j', async (name, text, expected) => {
  const module = join(folder({ [name]: text }), name === 'other.mjs' ? 'p.mjs' : name)
  const error = await failure(startWith({ processors: [tools, module], core: '256MiB' }))
  expect(error).toMatchObject({ code: 'LOAD_FAILED', message: expect.stringContaining(expected) })
  expect(error.message).toContain(module)
})

test.each(isolations)('in a %s, a `setup` that throws or hangs stops the start', async (isolation) => {
  const { file, release } = latch()
  release()
  const error = await failure(start({ isolation, options: { brokenWhile: file } }))
  expect(error).toMatchObject({
    code: 'LOAD_FAILED',
    cause: { message: 'the database is down', stack: expect.stringContaining('tools.js') },
  })
  expect((await failure(start({ isolation, options: { hang: true } }, { loadTimeout: '2s' }))).message).toContain(
    '`loadTimeout`',
  )
})

test.each([
  [undefined, 'takes an object'],
  [{}, 'needs `processors`'],
  [{ processors: [] }, 'one or more'],
  [{ processors: [{ name: 'p', keywords: {} }] }, 'do not import it'],
  [{ processors: [tools], core: '1 gig' }, '`core`'],
  [{ processors: [tools], cpus: 0 }, '`cpus`'],
  [{ processors: [tools], policy: 'lifo' }, 'no policy "lifo"'],
  [{ processors: [tools], maxTask: 5 }, 'no option "maxTask"'],
  [{ processors: [tools], logger: {} }, '`logger`'],
  [
    { processors: [{ module: tools, core: '512MiB' }], core: '256MiB' },
    '"tools" needs 512 MiB of memory, but the executive\'s `core` is 256 MiB',
  ],
  [{ processors: [{ module: tools, maxInput: '2MiB' }], maxBytes: '1MiB' }, '`maxBytes`'],
  [{ processors: [{ module: tools, keywords: { ECCO: {} } }] }, 'no keyword "ECCO"'],
  [{ processors: [tools, tools] }, 'already a keyword'],
  [{ processors: ['data:text/javascript,export default { name: "p", keywords: { a() {}, A() {} } }'] }, 'letter case'],
  [{ processors: ['data:text/javascript,export default { name: "p", keywords: { "a b"() {} } }'] }, 'one word'],
  [
    { processors: ['data:text/javascript,export default { name: "p", role: "admin", keywords: { A() {} } }'] },
    'no option "role"',
  ],
])('wrong configuration %# is refused: %j', async (options, expected) => {
  expect(await failure(createExecutive(options))).toMatchObject({
    code: 'BAD_CONFIG',
    message: expect.stringContaining(expected),
  })
})

test("plugin code never runs on the host's thread, and the site outranks the module", async () => {
  const code =
    'globalThis.touched = true; export default { name: "p", maxOutput: 5, keywords: { A: { maxOutput: 6, run: () => "1234567" }, B: () => "1234567" } }'
  const tp = await startWith({
    processors: [
      { module: join(folder({ 'p.mjs': code }), 'p.mjs'), maxOutput: 20, keywords: { b: { maxOutput: 7 } } },
    ],
  })
  expect([await tp.call('A'), (await failure(tp.call('B'))).code, globalThis.touched]).toEqual([
    '1234567',
    'TOO_LARGE',
    undefined,
  ])
})

test('an optional processor that does not load is unavailable until it does, and affects nothing else', async () => {
  const { file, release, reset } = latch()
  release()
  const module = join(folder({ 'p.mjs': 'throw new Error("not today")' }), 'p.mjs')
  const optional = [
    { module, prefix: 'import.', optional: true },
    { module: tools, prefix: 'setup.', optional: true, options: { brokenWhile: file } },
  ]
  expect((await failure(startWith({ processors: optional }))).message).toContain('no processor is usable')
  const tp = await startWith({ processors: [tools, ...optional] })
  expect(await failure(tp.call('import.HI'))).toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('not today'),
  })
  expect(await failure(tp.call('setup.ECHO'))).toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('database is down'),
  })
  expect([(await failure(tp.call('NOPE'))).code, await tp.call('ECHO', 1)]).toEqual(['UNKNOWN_KEYWORD', 1])
  reset()
  writeFileSync(module, esm)
  expect(await eventually(() => Promise.all([tp.call('import.HI'), tp.call('setup.ECHO', 2)]))).toEqual(['hi', 2])
})

test('a processor that stops loading is tried again with backoff, and its callers are told', async () => {
  const { file, release, reset } = latch()
  const journal = join(folder(), 'journal')
  const tp = await start({ maxCopies: 1, options: { brokenWhile: file, journal } })
  release()
  await failure(tp.call('FAULT', { kind: 'exit' }))
  const errors = await Promise.all(Array.from({ length: 200 }, () => failure(tp.call('ECHO'))))
  expect(new Set(errors.map(({ code, cause }) => `${code} ${cause.message}`))).toEqual(
    new Set(['LOAD_FAILED the database is down']),
  )
  expect((await failure(tp.call('ECHO'))).code).toBe('UNAVAILABLE')
  expect(readFileSync(journal, 'utf8')).toBe('setup\n'.repeat(4))
  reset()
  expect(await eventually(() => tp.call('ECHO', 1))).toBe(1)
})

test('a resident copy that dies as soon as it has loaded is backed off too', async () => {
  const { file, release } = latch()
  const tp = await start({ resident: 1, maxCopies: 1, options: { crashSoon: file } })
  release()
  await failure(tp.call('FAULT', { kind: 'exit' }))
  await eventually(() => expect(tp.stats().loads).toBeGreaterThan(4))
  await eventually(() => expect(tp.stats().copies).toBe(0))
  expect((await failure(tp.call('ECHO'))).code).toBe('UNAVAILABLE')
})

test.each([
  ['the host exits', 'process.exit(0)', 200, 'finished'],
  ['the executive closes', 'await tp.close({ grace: 0 })', 200, 'finished'],
  ['the host exits, and the module never ends', 'process.exit(0)', Infinity, 'begun'],
])('a thread is given time to finish requiring an ES module when %s', async (_, end, ms, state) => {
  const dir = folder({
    'slow.mjs': `import { writeFileSync } from 'node:fs'
      writeFileSync('state', 'begun')
      new BroadcastChannel('loading').postMessage(1)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${ms})
      writeFileSync('state', 'finished')`,
    'p.cjs': `module.exports = { name: 'p', keywords: { LOAD: () => void require('./slow.mjs') } }`,
    'main.mjs': `import { createExecutive } from 'tpos'
      const tp = await createExecutive({ processors: ['./p.cjs'], store: false })
      const channel = new BroadcastChannel('loading')
      tp.call('LOAD').catch(() => {})
      await new Promise((resolve) => { channel.onmessage = resolve })
      channel.close()
      ${end}`,
  })
  expect((await node(['main.mjs'], { cwd: dir })).status).toBe(0)
  expect(readFileSync(join(dir, 'state'), 'utf8')).toBe(state)
})
