import { fileURLToPath } from 'node:url'

/** The built entry points of threads and processes sit beside the bundle that holds this code. */
export function entryFile(
  name: 'copy-thread' | 'copy-process' | 'copy-sentinel' | 'copy-pins' | 'store-thread' | 'postgres-thread',
): string {
  return fileURLToPath(new URL(`./${name}.cjs`, import.meta.url))
}
