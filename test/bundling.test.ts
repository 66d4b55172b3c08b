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

test('as CommonJS, schedules and terminals work where `import()` is refused, as it is in Jest', async () => {
  const cwd = folder({
    'main.cjs': `const { readFileSync } = require('node:fs')
      const { createRequire } = require('node:module')
      const load = (name) => {
        const [file, module] = [require.resolve(name), {}]
        const run = require('node:vm').compileFunction(readFileSync(file, 'utf8'), ['module', 'require', '__filename'])
        run(module, createRequire(file), file)
        return module.exports
      }
      load('tpos').createExecutive({ processors: [${JSON.stringify(tools)}], store: ':memory:' }).then(async (tp) => {
        await tp.schedule('nightly', 'ECHO', { cron: '0 2 * * *' })
        const terminal = await load('tpos/client').connect((await tp.listen()).url)
        console.log(await terminal.call('ECHO', 'heard'))
        await terminal.bye()
        await tp.close()
      })`,
  })
  expect(await node(['main.cjs'], { cwd })).toMatchObject({ status: 0, stdout: 'heard\n', stderr: '' })
})
