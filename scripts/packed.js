// Packs tpos, for the checks that install it into folders of their own as an application would.
import { execFile } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export const root = fileURLToPath(new URL('..', import.meta.url))
export const scratch = mkdtempSync(join(tmpdir(), 'tpos-package-'))
export const env = {
  ...process.env,
  npm_config_better_sqlite3_local_prebuilds: scratch,
  npm_config_audit: 'false',
  NEXT_TELEMETRY_DISABLED: '1',
  YARN_ENABLE_TELEMETRY: '0',
}

export async function run(cwd, command, args, input = '') {
  const running = promisify(execFile)(command, args, { cwd, env })
  running.child.stdin.on('error', () => {}).end(input)
  return (await running).stdout
}

/** The installer of better-sqlite3 looks here first, which saves it a download or minutes of compiling. */
async function offerDriver() {
  const home = join(root, 'node_modules/better-sqlite3')
  const binary = 'build/Release/better_sqlite3.node'
  if (!existsSync(join(home, binary))) return
  const { version } = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'))
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`
  await run(home, 'tar', ['-czf', join(scratch, name), binary])
}

/** A new folder with these files. */
export function project(name, files) {
  const app = join(scratch, name)
  for (const [file, text] of Object.entries({ 'package.json': '{"private":true}', ...files })) {
    mkdirSync(dirname(join(app, file)), { recursive: true })
    writeFileSync(join(app, file), text)
  }
  return app
}

/** Gives the tarball to each check, runs them side by side, and removes their folders. */
export async function checkPacked(...checks) {
  try {
    await offerDriver()
    await run(root, process.execPath, ['scripts/setup.js'])
    const packed = await run(root, 'npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', scratch])
    const tarball = join(scratch, packed.trim().split('\n').at(-1))
    for (const { reason } of await Promise.allSettled(checks.map((check) => check(tarball)))) if (reason) throw reason
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}
