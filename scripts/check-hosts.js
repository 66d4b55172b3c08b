// Checks the packed package with publint and arethetypeswrong, under Yarn's Plug'n'Play, and in Next.js.
// These tools are installed here, so that a clone's ordinary install stays small.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { checkNext } from './check-next.js'
import { checkPacked, env, project, run, scratch } from './packed.js'
import { startPostgres } from './postgres.js'

const TOOLS = ['publint@0.3.25', '@arethetypeswrong/cli@0.18.5', '@yarnpkg/cli-dist@4.18.1']

const yarnFiles = {
  'package.json': JSON.stringify({ private: true, dependenciesMeta: { 'better-sqlite3': { built: true } } }),
  'yarn.lock': '',
  'half/package.json': JSON.stringify({ name: 'half', version: '1.0.0', exports: { import: './half.mjs' } }),
  'half/half.mjs': `export default { name: 'half', keywords: { HALF: (n) => n / 2 } }`,
  'maths.mts': `import { defineProcessor } from 'tpos/processor'
    export default defineProcessor({ name: 'maths', keywords: { DOUBLE: (n: number): number => n * 2 } })`,
  'main.mjs': `import { createExecutive } from 'tpos'
    import { createProducer } from 'tpos/producer'
    const [store, isolation] = process.argv.slice(2)
    const tp = await createExecutive({ store, processors: ['half', './maths.mts'].map((module) => ({ module, isolation })) })
    const queue = await createProducer({ store })
    console.log([await tp.call('DOUBLE', 21, { key: 'k' }), await queue.result((await queue.submit('HALF', 84)).id)].join())
    await Promise.all([queue.close(), tp.close()])`,
}

async function checkYarn(yarn, tarball) {
  const app = project('yarn', yarnFiles)
  Object.assign(env, {
    YARN_NODE_LINKER: 'pnp',
    YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
    YARN_GLOBAL_FOLDER: join(scratch, 'yarn-cache'),
    YARN_NPM_REGISTRY_SERVER: (await run(app, 'npm', ['config', 'get', 'registry'])).trim(),
  })
  await run(app, yarn, ['add', `tpos@file:${tarball}`, 'half@file:./half'])
  assert.equal(await run(app, yarn, ['node', 'main.mjs', 'tpos.db', 'process']), '42,42\n')
  const postgres = await startPostgres()
  try {
    assert.equal(await run(app, yarn, ['node', 'main.mjs', postgres.url, 'thread']), '42,42\n')
  } finally {
    await postgres.stop()
  }
  console.log("Yarn's Plug'n'Play: threads, child processes and both stores all work")
}

async function checkWithTools(tarball) {
  const home = project('tools', {})
  const tool = (name) => join(home, 'node_modules/.bin', name)
  await run(home, 'npm', ['install', '--loglevel=error', '--ignore-scripts', ...TOOLS])
  await run(home, tool('publint'), ['run', tarball, '--strict'])
  await run(home, tool('attw'), [tarball, '--no-definitely-typed'])
  console.log('publint and arethetypeswrong find no fault')
  await checkYarn(tool('yarn'), tarball)
}

await checkPacked(checkWithTools, checkNext)
