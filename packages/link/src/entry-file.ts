import { existsSync } from 'node:fs'
import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import { badConfig } from '@tpos/protocol'

/** The built entry points of threads and processes sit beside the bundle that holds this code. */
export function entryFile(
  name: 'copy-thread' | 'copy-process' | 'copy-sentinel' | 'copy-pins' | 'store-thread' | 'postgres-thread',
): string {
  // Next.js takes this pattern as a sign to put the whole folder into a standalone build, which needs all of it.
  return fileURLToPath(new URL(`./${name}.cjs`, import.meta.url))
}

/** A bundler leaves the entry points behind, or renames them, or leaves no `import.meta.url` to find them by. */
function hasEntryFiles(): boolean {
  try {
    const file = entryFile('copy-thread')
    return basename(file) === 'copy-thread.cjs' && existsSync(file)
  } catch {
    return false
  }
}

/** Throws if tpos has been bundled into the application. `what` names the thing that needs a thread. */
export function checkUnbundled(what: string): void {
  if (hasEntryFiles()) return
  throw badConfig(
    `tpos has been bundled into your program, or copied without all its files, and ${what} starts worker threads from ` +
      "those files. Leave tpos out of the bundle, and install it where the bundle runs: `serverExternalPackages: ['tpos']` " +
      'in Next.js, `--external:tpos` in esbuild, `externals` in webpack, or `external` in Rollup.',
  )
}
