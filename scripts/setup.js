// Installs and builds whatever is out of date, so that every npm script works on a fresh clone.
// `--sqlite` adds the driver that Node 20 needs, `--no-build` leaves out the build, and `--force` builds in any case.
import { spawn, spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, openSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const PNPM = 'pnpm@10.34.10'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

function run(command) {
  // Its output goes to stderr, which leaves stdout to the script that was asked for.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] })
  if (status !== 0) process.exit(status ?? 1)
}

function whenChanged(name, files, force, work) {
  const stamp = `node_modules/.tpos-${name}`
  const hash = files
    .reduce((sum, file) => sum.update(file).update(readFileSync(file)), createHash('sha256'))
    .digest('hex')
  if (!force && existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) return
  rmSync(stamp, { force: true })
  work()
  writeFileSync(stamp, hash)
}

whenChanged('install', ['pnpm-lock.yaml'], false, () => {
  run(
    `npx --yes ${PNPM} install --frozen-lockfile --ignore-scripts --prod=false --config.confirmModulesPurge=false --loglevel=error`,
  )
})

// Node 22.13 and later have SQLite built in. On Node 20 its driver is downloaded or, failing that, compiled.
const driverLoads = () => spawnSync(process.execPath, ['-e', "require('better-sqlite3')(':memory:')"]).status === 0
const needsDriver = process.argv.includes('--sqlite') && !process.getBuiltinModule('node:sqlite')
if ((needsDriver || process.argv.includes('--better-sqlite3')) && !driverLoads()) {
  console.error('Installing better-sqlite3, which may take a minute or two…')
  // The compiler warns about the driver's own code, so its output is shown only if the install fails. The output goes
  // to a file, since nothing would drain a pipe during the build below, which runs beside the compiler.
  const log = 'node_modules/.tpos-better-sqlite3.log'
  const output = openSync(log, 'w')
  const options = { shell: true, cwd: realpathSync('node_modules/better-sqlite3'), stdio: ['ignore', output, output] }
  spawn('npm run --silent install', options).on('exit', (status) => {
    if (status === 0) return
    console.error(readFileSync(log, 'utf8'))
    console.error('Installing better-sqlite3 failed, as shown above. Mend that cause, or use Node 22.13 or later.')
    process.exitCode = status ?? 1
  })
}

const sources = readdirSync('packages').flatMap((name) =>
  readdirSync(`packages/${name}/src`, { recursive: true })
    .filter((file) => /(?<!\.test)\.(ts|sql)$/.test(file))
    .map((file) => `packages/${name}/src/${file}`),
)
const inputs = [...sources, 'pnpm-lock.yaml', 'tsup.config.ts', 'scripts/import-meta-url.js', 'tsconfig.base.json']

if (!process.argv.includes('--no-build')) {
  whenChanged('build', inputs, process.argv.includes('--force') || !existsSync('dist/index.js'), () => {
    console.error('Building tpos…')
    for (const output of ['dist', 'types']) rmSync(output, { recursive: true, force: true })
    run('npm run --silent prepare')
  })
}
