import { createRequire } from 'node:module'
import type { WorkerOptions } from 'node:worker_threads'

/**
 * The options for a thread that runs only tpos's own code, and so gets none of the host's loaders or preloads. The
 * exception is the preload of Yarn's Plug'n'Play, without which no package's files can be found.
 */
export function ownThreadOptions(): Pick<WorkerOptions, 'execArgv' | 'env'> {
  return {
    execArgv: process.versions.pnp ? ['--require', createRequire(import.meta.url).resolve('pnpapi')] : [],
    env: { ...process.env, NODE_OPTIONS: '' },
  }
}
