import { execFileSync, spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { folder, root } from './executive.js'

export const canFault = process.platform === 'linux' && !spawnSync('cc', ['--version']).error

/** The environment for a process whose disk fails as the files in $BAD_DISK say. See `fixtures/bad-disk.c`. */
export function badDisk() {
  const dir = folder()
  const library = join(dir, 'bad-disk.so')
  execFileSync('cc', ['-shared', '-fPIC', '-o', library, join(root, 'test/fixtures/bad-disk.c'), '-ldl'])
  return { ...process.env, LD_PRELOAD: library, BAD_DISK: dir }
}
