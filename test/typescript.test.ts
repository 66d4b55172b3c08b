import { chmodSync, mkdirSync, readdirSync, readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { failure, folder, startWith } from './support/executive.js'
import { PROJECTS } from './support/typescript-projects.js'

test.each(PROJECTS)('TypeScript loads under the tsconfig beside it: %s', async (_, files, answer, quick) => {
  const entry = Object.keys(files).find((name) => name.startsWith('p.'))
  const tp = await startWith({ processors: [join(folder(files), entry)] })
  expect(await tp.call('ASK')).toEqual(answer)
  if (quick) expect(await tp.call('HAS_TSX')).toBe(false)
})

test('a new copy of a .cts processor gets the JSON that its version had', async () => {
  const dir = folder({
    'n.json': '1',
    'p.cts': `const n = require('./n.json')\nmodule.exports = { name: 'p', keywords: { N: () => n, EXIT: () => process.exit(1) } }`,
  })
  const tp = await startWith({ processors: [{ module: join(dir, 'p.cts'), maxCopies: 1 }] })
  writeFileSync(join(dir, 'n.json'), '2')
  await failure(tp.call('EXIT'))
  expect(await tp.call('N')).toBe(1)
})

test.skipIf(!process.geteuid)(
  'the cache is used only while it is current, whole and private, and has a limit',
  async () => {
    const source = (word) => `class A { field?: number }
    export default { name: 'p', keywords: { ASK: () => ['${word}', ...Object.keys(new A())] } }`
    const dir = folder({ 'p.mts': source('one'), 'tsconfig.json': '{}' })
    const cache = join(dir, `tpos-cache-${process.geteuid()}`)
    mkdirSync(cache, { mode: 0o700 })
    writeFileSync(join(cache, 'old'), '')
    truncateSync(join(cache, 'old'), 129 * 2 ** 20)
    utimesSync(join(cache, 'old'), 1, 1)
    vi.stubEnv('TMPDIR', dir)
    onTestFinished(() => void vi.unstubAllEnvs())
    const tp = await startWith({ processors: [join(dir, 'p.mts')] })
    const afresh = () => tp.reload('p').then(() => tp.call('ASK'))
    expect(readdirSync(cache)).toEqual([expect.not.stringContaining('old')])

    const path = join(cache, readdirSync(cache)[0])
    const entry = JSON.parse(readFileSync(path, 'utf8'))
    entry.output.code = entry.output.code.replace('"one"', '"cached"')
    writeFileSync(path, JSON.stringify(entry))
    expect(await afresh()).toEqual(['cached', 'field'])
    chmodSync(cache, 0o777)
    expect(await afresh()).toEqual(['one', 'field'])
    chmodSync(cache, 0o700)

    writeFileSync(join(dir, 'tsconfig.json'), '{ "compilerOptions": { "useDefineForClassFields": false } }')
    expect(await afresh()).toEqual(['one'])
    writeFileSync(join(dir, 'p.mts'), source('two'))
    expect(await afresh()).toEqual(['two'])
    truncateSync(path, 50)
    expect(await afresh()).toEqual(['two'])
  },
)
