// What Node's loaders offer beyond the types of Node 20.
import Module from 'node:module'

export interface CommonJsModule {
  exports: unknown
  _compile(code: string, file: string, format: 'commonjs' | 'module'): void
}

export type FileHandler = (module: CommonJsModule, file: string) => void

interface Loaded {
  format?: string | null | undefined
  source?: unknown
  shortCircuit?: boolean
}
interface Resolved {
  url: string
  shortCircuit?: boolean
}
interface Context {
  parentURL?: string | undefined
  conditions: Iterable<string>
}

export interface Hooks {
  resolve?(specifier: string, context: Context, next: (specifier: string, context: Context) => Resolved): Resolved
  load?(url: string, context: Context, next: (url: string, context: Context) => Loaded): Loaded
}

/** CommonJS has no hooks on Node 20. These members, and `fs.readFileSync`, are what tools replace instead. */
export const commonJs = Module as unknown as {
  new (id: string): CommonJsModule
  prototype: CommonJsModule
  _extensions: Record<string, FileHandler>
  _resolveFilename(request: string, parent: { filename?: string } | undefined, ...rest: unknown[]): string
}

const [major = 0, minor = 0, patch = 0] = process.versions.node.split('.').map(Number)
/** The first release of each line whose hooks leave CommonJS whole, as minor × 100 + patch. tsx goes by the same. */
const SOUND_SINCE: Record<number, number> = { 22: 2203, 24: 1101, 25: 100 }
const areHooksSound = major >= 26 || minor * 100 + patch >= (SOUND_SINCE[major] ?? Infinity)

/** Adds hooks that run on this thread. Without it, hooks cost a thread of their own. */
export const registerHooks = areHooksSound
  ? (Module as unknown as { registerHooks(hooks: Hooks): { deregister(): void } }).registerHooks
  : undefined

/** Runs a text as the ES module at `file`, as `require` would. Later imports of `file` get this module. */
export function runAsModule(code: string, file: string): unknown {
  const module = new commonJs(file)
  module._compile(code, file, 'module')
  return module.exports
}
