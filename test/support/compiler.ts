import { execFileSync, spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { root } from './executive.js'

export const canCompile = process.platform === 'linux' && !spawnSync('cc', ['--version']).error

/** The path of the shared library for a C file in `fixtures`, which is compiled once for each text. */
export function sharedLibrary(name, flags = []) {
  const source = join(root, 'test/fixtures', name)
  const digest = createHash('sha256').update(readFileSync(source)).update(`${process.arch} ${flags}`).digest('hex')
  const library = join(root, 'node_modules/.cache/tpos', `${digest}.so`)
  if (existsSync(library)) return library
  mkdirSync(dirname(library), { recursive: true })
  // Another worker may be compiling the same file, or loading it.
  const draft = `${library}.${process.pid}`
  execFileSync('cc', ['-shared', '-fPIC', '-o', draft, source, ...flags])
  renameSync(draft, library)
  return library
}
