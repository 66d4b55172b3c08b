// tsx loads all that the quick ways do not. It takes several times as long to start, and on Node 20 a thread of its own.
import { createRequire, register } from 'node:module'
import { pathToFileURL } from 'node:url'
import { commonJs, type FileHandler, registerHooks } from './node-internals.js'
import type { Project } from './project.js'

const require = createRequire(import.meta.url)

let isRegistered = false

export const hasLoader = (): boolean => isRegistered

/** From now on tsx serves this thread's imports. Modules that are loaded already stay as they are. */
export function registerLoader({ tsconfig }: Project): void {
  if (isRegistered) return
  isRegistered = true
  const { env } = process
  const chosen = env.TSX_TSCONFIG_PATH
  // Its CommonJS half takes a tsconfig in no other way.
  if (tsconfig) env.TSX_TSCONFIG_PATH = tsconfig.path
  try {
    ;(require('tsx/cjs/api') as typeof import('tsx/cjs/api')).register()
    const data = { tsconfig: tsconfig?.path ?? (false as const) }
    if (registerHooks) (require('tsx/esm/api') as typeof import('tsx/esm/api')).register(data)
    // When it is required, tsx's `register` cannot find the file that it needs for hooks in a thread.
    else register(`${pathToFileURL(require.resolve('tsx/esm'))}?tpos`, { data })
  } finally {
    if (chosen === undefined) delete env.TSX_TSCONFIG_PATH
    else env.TSX_TSCONFIG_PATH = chosen
  }
}

/** Has tsx load a file that `require` has asked for. Its handler of `.js` serves every extension. */
export function requireWithLoader(project: Project, ...[module, file]: Parameters<FileHandler>): void {
  registerLoader(project)
  commonJs._extensions['.js']?.(module, file)
}
