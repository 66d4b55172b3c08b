import { createRequire } from 'node:module'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { folder, node, root, tools } from './support/executive.js'

const { buildSync } = createRequire(createRequire(join(root, 'package.json')).resolve('tsup'))('esbuild')

const main = `import { createExecutive } from 'tpos'
  import { createProducer } from 'tpos/producer'
  const tell = (opening) => opening.then((opened) => opened.close().then(() => 'opened'), (e) => e.code + ' ' + e.message)
  tell(createExecutive({ processors: [${JSON.stringify(tools)}] }))
    .then(console.log)
    .then(() => tell(createProducer()))
    .then(console.log)`

async function runBundled(options) {
  const cwd = folder({ 'main.mjs': main })
  const outfile = join(cwd, options.format === 'esm' ? 'out.mjs' : 'out.cjs')
  const entryPoints = [join(cwd, 'main.mjs')]
  buildSync({ entryPoints, outfile, bundle: true, platform: 'node', logLevel: 'silent', ...options })
  return (await node([outfile], { cwd })).stdout.trim().split('\n')
}

test.each(['esm', 'cjs'])('bundled as %s, an executive and a producer on SQLite say what to do', async (format) => {
  expect(await runBundled({ format })).toEqual([
    expect.stringMatching(/^BAD_CONFIG tpos has been bundled.* an executive .*--external:tpos/),
    expect.stringMatching(/^BAD_CONFIG tpos has been bundled.* a producer on SQLite .*--external:tpos/),
  ])
})

test('a bundle that leaves tpos out works, even with a global `document`, as under jsdom', async () => {
  const banner = { js: "globalThis.document = { baseURI: 'http://localhost/' }" }
  expect(await runBundled({ format: 'cjs', external: ['tpos'], banner })).toEqual(['opened', 'opened'])
})
