// Follows the Next.js recipe, with the very files that docs/recipes.md shows.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { env, project, root, run, scratch } from './packed.js'
import { freePort } from './postgres.js'

const PACKAGES = ['next@16.5.2', 'react@19.3.1', 'react-dom@19.3.1']
const NEXT = 'node_modules/next/dist/bin/next'
const WAIT_MS = 60_000

function sample(page, name) {
  const blocks = readFileSync(join(root, page), 'utf8').split(/^```.*\n/m)
  return blocks.find((block) => block.startsWith(`// ${name}\n`)) ?? assert.fail(`${page} has no sample ${name}`)
}

/** Posts to the route until it gives an answer that `fits`, since starts and reloads take a while. */
async function post(port, fits = () => true) {
  const signal = AbortSignal.timeout(WAIT_MS)
  for (;;) {
    const response = await fetch(`http://127.0.0.1:${port}/tally`, { method: 'POST', signal }).catch((error) => {
      if (error.cause?.code !== 'ECONNREFUSED') throw error
    })
    if (response) {
      assert.equal(response.status, 200)
      const answer = await response.json()
      if (fits(answer)) return answer
    }
    await sleep(200)
  }
}

/** Runs a server for as long as `use` takes, and gives its exit code. All the servers have the same store. */
async function serve(cwd, args, variables, use) {
  const port = await freePort()
  const server = spawn(process.execPath, args, {
    cwd,
    env: { ...env, PORT: port, HOSTNAME: '127.0.0.1', TPOS_STORE: join(scratch, 'next.db'), ...variables },
    stdio: ['ignore', 'ignore', 'inherit'],
    timeout: 3 * WAIT_MS,
    killSignal: 'SIGKILL',
  })
  const exited = once(server, 'exit')
  try {
    await use((fits) => post(port, fits))
  } finally {
    server.kill()
    await exited
  }
  return server.exitCode
}

export async function checkNext(tarball) {
  const names = ['next.config.mjs', 'lib/tpos.js', 'app/tally/route.js', 'instrumentation.js']
  const files = Object.fromEntries(names.map((name) => [name, sample('docs/recipes.md', name)]))
  files['processors/maths.mts'] = sample('README.md', 'maths.mts')
  files['processors/tsconfig.json'] = '{}'
  const app = project('next', files)
  const edit = (name, from, to) => {
    // By a rename, so that no watcher reads half a file.
    writeFileSync(join(scratch, 'draft'), files[name].replace(from, to))
    renameSync(join(scratch, 'draft'), join(app, name))
  }
  const inProduction = (cwd, args, total) =>
    serve(cwd, args, { NEXT_MANUAL_SIG_HANDLE: 'true' }, async (call) => assert.deepEqual(await call(), { total }))

  await run(app, 'npm', ['install', '--loglevel=error', tarball, ...PACKAGES])
  await run(app, process.execPath, [NEXT, 'build'])
  assert.equal(await inProduction(app, [NEXT, 'start', '-H', '127.0.0.1'], 1), 0)
  const standalone = join(scratch, 'standalone')
  renameSync(join(app, '.next/standalone'), standalone)
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  const missing = Object.keys(dependencies).filter((name) => !existsSync(join(standalone, 'node_modules', name)))
  assert.deepEqual(missing, [], 'the standalone build lacks dependencies of tpos')

  await serve(app, [NEXT, 'dev', '-H', '127.0.0.1'], { TPOS_STORE: join(scratch, 'dev.db') }, async (call) => {
    assert.deepEqual(await call(), { total: 1 })
    // A second executive would get STORE_LOCKED, and the route would answer 500.
    edit('lib/tpos.js', 'export function', 'export const edited = true\nexport function')
    edit('app/tally/route.js', '{ total:', "{ edited: (await import('../../lib/tpos.js')).edited, total:")
    await call(({ edited }) => edited)
    edit('processors/maths.mts', 'return total', 'return -total')
    await call(({ total }) => total < 0)
  })

  // Without the project, no link can lead the standalone build to a file that it lacks.
  rmSync(app, { recursive: true })
  assert.equal(await inProduction(standalone, ['server.js'], 2), 0)
  console.log('Next.js: the build, `next start`, hot reload and a standalone build all work')
}
