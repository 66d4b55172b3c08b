// Runs esbuild, which is a program of its own: once for each of a few files, or as a service for many.
import { createRequire } from 'node:module'
import type { TransformOptions, TransformResult } from 'esbuild'

type Esbuild = typeof import('esbuild')

const require = createRequire(import.meta.url)

/** A service takes as long to start as this many single runs, and stays a zombie process until the host exits. */
const FEW_FILES = 20

let single: Esbuild | undefined
let service: Esbuild | undefined
let count = 0

/** esbuild reads this setting as it is loaded. The instance is kept from the processor, which may use esbuild too. */
function load(usesService: boolean): Esbuild {
  const { env } = process
  const path = require.resolve('esbuild')
  const [setting, shared] = [env.ESBUILD_WORKER_THREADS, require.cache[path]]
  if (!usesService) env.ESBUILD_WORKER_THREADS = '0'
  delete require.cache[path]
  try {
    return require('esbuild')
  } finally {
    if (shared) require.cache[path] = shared
    else delete require.cache[path]
    if (setting === undefined) delete env.ESBUILD_WORKER_THREADS
    else env.ESBUILD_WORKER_THREADS = setting
  }
}

export function transformSync(source: string, options: TransformOptions): TransformResult {
  // The service's thread is started with no flags, and so would be outside the permission model.
  if (++count > FEW_FILES && !('permission' in process)) service ??= load(true)
  else single ??= load(false)
  return ((service ?? single) as Esbuild).transformSync(source, options)
}

export async function stopCompiler(): Promise<void> {
  await service?.stop()
  service = undefined
  count = 0
}
