import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

// Beside the code, since the system's temporary folder may be in memory, where a sync costs nothing.
const cache = fileURLToPath(new URL('../.cache/', import.meta.url))

/** A new folder, which is removed when the process exits. */
export function scratch(parent = cache) {
  mkdirSync(parent, { recursive: true })
  const dir = mkdtempSync(join(parent, 'bench-'))
  process.on('exit', () => rmSync(dir, { recursive: true }))
  return dir
}
