import { expect, test } from 'vitest'
import { folder, node } from './support/executive.js'

const FILES = {
  'p.mjs': `export default { name: 'p', keywords: { SEE: async () =>
    [globalThis.preloaded, (await import('node:http')).maxHeaderSize, (await import('#which')).default, typeof gc] } }`,
  'package.json': '{ "imports": { "#which": { "mine": "./mine.mjs" } } }',
  'mine.mjs': 'export default "mine"',
  'a b/pre.cjs': 'globalThis.preloaded = true',
  'empty.mjs': '',
  '.env': 'A=1',
}
const MAIN = `import { createExecutive } from 'tpos'
  const processors = ['thread', 'process'].map((isolation) => ({ module: './p.mjs', prefix: isolation, isolation }))
  const tp = await createExecutive({ processors })
  console.log(JSON.stringify([await tp.call('threadSEE'), await tp.call('processSEE')]))`
const VALUES = Object.entries({
  '--require': './a b/pre.cjs',
  '--max-http-header-size': '20000',
  '--conditions': 'mine',
  '--title': 'my app',
  '--inspect-port': '0',
})

test.each([
  ['as two words, with -e', [...VALUES.flat(), '--input-type', 'module', '--import', './empty.mjs', '-e', MAIN], ''],
  ['with =', [...VALUES.map((pair) => pair.join('=')), '--env-file=.env', 'main.mjs'], ''],
  [
    'in NODE_OPTIONS',
    ['-e', MAIN],
    `--input-type module ${VALUES.map(([name, value]) => `${name} "${value}"`).join(' ')}`,
  ],
])("threads and processes start under the host's flags, given %s", async (_, args, NODE_OPTIONS) => {
  const cwd = folder({ ...FILES, 'main.mjs': MAIN })
  const { stdout, stderr } = await node(['--expose-gc', ...args], { cwd, env: { ...process.env, NODE_OPTIONS } })
  const seen = [true, 20_000, 'mine', 'function']
  expect({ stdout, stderr }).toEqual({ stdout: `${JSON.stringify([seen, seen])}\n`, stderr: '' })
})

test('under the permission model calls and reloads work, and what needs the inspector says so', async () => {
  const cwd = folder({
    'p.mjs': 'export default { name: "p", keywords: { ONE: () => 1 } }',
    'main.mjs': `import { createExecutive } from 'tpos'
      const tp = await createExecutive({ processors: ['./p.mjs'], store: false, watch: true, masterToken: 'the-secret-of-the-master' })
      await tp.reload('p')
      console.log(await tp.call('ONE'))
      const [{ id }] = (await tp.inspect()).copies
      await tp.master('test').profile(id).catch((error) => console.log(error.message))
      await tp.close()`,
  })
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission'
  expect(await node([flag, '--allow-fs-read=*', '--allow-worker', 'main.mjs'], { cwd })).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^1\na profile needs Node's inspector/),
    stderr: expect.stringContaining('are not watched'),
  })
})
