import { canCompile, sharedLibrary } from './compiler.js'
import { folder } from './executive.js'

export const canFault = canCompile

/** The environment for a process whose disk fails as the files in $BAD_DISK say. See `fixtures/bad-disk.c`. */
export function badDisk() {
  return { ...process.env, LD_PRELOAD: sharedLibrary('bad-disk.c', ['-ldl']), BAD_DISK: folder() }
}
