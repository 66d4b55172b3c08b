// Installs tpos into empty folders, from a tarball and from a git URL, and uses it as an application would.
// The git URL gives what is committed. Other Node binaries to try it on may be named as arguments.
import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { checkPacked, project, root, run, scratch } from './packed.js'

const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))

const body = `createExecutive({ processors: ['./maths.mts', { module: './maths.cjs', isolation: 'process' }] })
  .then(async (tp) => {
    const terminal = await connect((await tp.listen()).url)
    const results = [await terminal.call('DOUBLE', 21, { key: 'k' }), await tp.result((await tp.submit('HALF', 84)).id)]
    await Promise.all([terminal.bye(), createNode().stop()])
    return tp.close().then(() => results)
  })
  .then((results) => console.log(results.join(), new CoreAllocator({ size: 1 }).size, typeof testProcessor))`
const typed = `import { createExecutive } from 'tpos'
  import type { CamNode } from 'tpos/cam'
  import { connect } from 'tpos/client'
  import { CoreAllocator } from 'tpos/kernel'
  import type { Report } from 'tpos/lab'
  import { defineProcessor } from 'tpos/processor'
  import { testProcessor } from 'tpos/testing'
  const maths = defineProcessor({ name: 'maths', keywords: { DOUBLE: (n: number) => n * 2 } })
  export const p99 = (report: Report): number | undefined => report.results[0]?.wait.p99
  export async function main(): Promise<number> {
    const tp = await createExecutive<typeof maths>({ processors: ['./maths.mts'] })
    const node: CamNode = tp.cam
    const doubled: number = await (await connect<typeof maths>((await node.listen()).url)).call('DOUBLE', 1)
    // @ts-expect-error: the input is a number
    await (await testProcessor(maths)).call('DOUBLE', 'x')
    return tp.call('DOUBLE', new CoreAllocator({ size: 1 }).size)
  }`
const files = {
  'maths.mts': `import { defineProcessor } from 'tpos/processor'
    export default defineProcessor({ name: 'maths', keywords: { DOUBLE: (n: number): number => n * 2 } })`,
  'maths.cjs': `module.exports = require('tpos/processor').defineProcessor({ name: 'old', keywords: { HALF: (n) => n / 2 } })`,
  'import.mjs': `import { createExecutive } from 'tpos'; import { CoreAllocator } from 'tpos/kernel'
    import { connect } from 'tpos/client'; import { createNode } from 'tpos/cam'
    import { testProcessor } from 'tpos/testing'\n${body}`,
  'require.cjs': `const { createExecutive } = require('tpos'); const { CoreAllocator } = require('tpos/kernel')
    const { connect } = require('tpos/client'); const { createNode } = require('tpos/cam')
    const { testProcessor } = require('tpos/testing')\n${body}`,
  'typed.mts': typed,
  'typed.cts': typed,
}

async function check(name, source) {
  const app = project(name, files)
  await run(app, 'npm', [
    'install',
    '--loglevel=error',
    source,
    ...['typescript', '@types/node'].map((tool) => `${tool}@${devDependencies[tool]}`),
  ])
  for (const node of [process.execPath, ...process.argv.slice(2)]) {
    for (const script of ['import.mjs', 'require.cjs'])
      assert.equal(await run(app, node, [script]), '42,42 1 function\n')
  }
  const outcome = await run(
    app,
    join(app, 'node_modules/.bin/tpos'),
    ['run', './maths.mts'],
    '{"keyword":"DOUBLE","input":21}\n',
  )
  assert.deepEqual(JSON.parse(outcome), { line: 1, keyword: 'DOUBLE', ok: true, result: 42 })
  await run(app, join(app, 'node_modules/.bin/tpos'), ['backup', '.tpos/tpos.db', 'backup.db'])
  assert(existsSync(join(app, 'backup.db')))
  assert.match(await run(app, join(app, 'node_modules/.bin/tpos'), ['sim']), /REPORT/)
  const tsc = (...args) =>
    run(app, join(app, 'node_modules/.bin/tsc'), ['--noEmit', '--strict', '--target', 'es2022', ...args])
  await tsc('--module', 'node16', 'typed.mts', 'typed.cts')
  await tsc('--module', 'commonjs', 'typed.cts')
  console.log(`installed from ${name}: import, require, the store, the command and the types all work`)
}

/** As an author would: `tpos new`, test, pack, and then use it from another project by its name. */
async function checkScaffold(tarball) {
  const [app, plugin] = [join(scratch, 'tarball'), join(scratch, 'greeter')]
  await run(scratch, join(app, 'node_modules/.bin/tpos'), ['new', '@acme/greeter'])
  await run(plugin, 'npm', ['install', '--loglevel=error', '--save-dev', tarball])
  assert.match(await run(plugin, 'npm', ['test']), /pass 2\b/)
  const packed = (await run(plugin, 'npm', ['pack', '--silent'])).trim().split('\n').at(-1)
  await run(app, 'npm', ['install', '--loglevel=error', join(plugin, packed)])
  assert.deepEqual(readdirSync(join(app, 'node_modules/@acme/greeter/dist')), [
    'index.d.ts',
    'index.js',
    'index.js.map',
  ])
  writeFileSync(
    join(app, 'visit.mts'),
    `import { createExecutive } from 'tpos'
    import type greeter from '@acme/greeter'
    const tp = await createExecutive<typeof greeter>({ processors: ['@acme/greeter'], store: ':memory:' })
    const greeting: string = await tp.call('GREET', 'Ann')
    const { visits }: { visits: number } = await tp.call('VISIT', { name: 'Ann' })
    // @ts-expect-error: the input is an object
    await tp.call('VISIT', 'Ann').catch(() => {})
    console.log(greeting, visits)
    await tp.close()`,
  )
  await run(app, join(app, 'node_modules/.bin/tsc'), [
    '--strict',
    '--skipLibCheck',
    '--target',
    'es2022',
    '--module',
    'node16',
    'visit.mts',
  ])
  assert.equal(await run(app, process.execPath, ['visit.mjs']), 'Hello, Ann 1\n')
  console.log('a package from `tpos new` passes its tests, packs, installs, and is called by name with its types')
}

// The git URL proves that it builds from nothing. The tarball takes the build that is here.
await checkPacked(
  (tarball) => check('tarball', tarball).then(() => checkScaffold(tarball)),
  () => check('git', `git+${pathToFileURL(root).href}`),
)
