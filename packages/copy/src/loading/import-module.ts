// Imports a module in the quickest way that gives what tsx would.
import { realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { hasLoaderFlag, type Import, type Imported, NEEDS_LOADER } from '@tpos/link'
import { stopCompiler } from './esbuild-runner.js'
import { followLoads } from './loaded-files.js'
import { loaderMayHelp, mayImportSourceLater } from './loader-signs.js'
import { ModuleGraph } from './module-graph.js'
import { commonJs } from './node-internals.js'
import { pin } from './pins.js'
import { isFile, needsCompiling, Project } from './project.js'
import { handleSources, hookRequire } from './require-hook.js'
import { hasLoader, registerLoader, requireWithLoader } from './tsx-loader.js'

const require = createRequire(import.meta.url)

interface Loaded extends Pick<Imported, 'files' | 'withLoader'> {
  readonly module: unknown
}

/** Other tools' hooks see only what comes through Node's loader, and so must have tsx beside them. */
function mayLoadQuickly(url: string): boolean {
  const features = process.features as { require_module?: boolean }
  return features.require_module === true && !/[?#]/.test(url) && !process.versions.pnp && !hasLoaderFlag()
}

async function importSource(url: string, entry: string): Promise<unknown> {
  const project = new Project(entry)
  if (project.isModule(entry)) {
    const graph = new ModuleGraph(project)
    if (!graph.plan(entry)) {
      registerLoader(project)
      return import(url)
    }
    hookRequire(project)
    return graph.import(entry)
  }
  hookRequire(project)
  const exported = require(entry)
  return { ...exported, default: exported }
}

function importAny({ url, pins, withLoader }: Import, entry: string): Promise<unknown> {
  if (withLoader || (needsCompiling(entry) && (pins || !mayLoadQuickly(url)))) registerLoader(new Project(entry))
  else if (needsCompiling(entry)) return importSource(url, entry).finally(stopCompiler)
  // Node would read TypeScript that is required as JavaScript, unless it strips types itself.
  else if (!commonJs._extensions['.ts'] && !Object(process.features).typescript)
    handleSources((module, file) => requireWithLoader(new Project(entry), module, file), false)
  return import(url)
}

/** `setup` and handlers may require files that the import did not. */
function watchLaterRequires(entry: string): void {
  const { _compile: compile } = commonJs.prototype
  commonJs.prototype._compile = function (code, file, ...rest) {
    if (!hasLoader() && mayImportSourceLater(file, entry, code)) registerLoader(new Project(entry))
    return compile.call(this, code, file, ...rest)
  }
}

/** Rejects with the code `NEEDS_LOADER` if the import should be tried again in a new copy, `withLoader`. */
export async function importModule(order: Import): Promise<Loaded> {
  const path = order.url.startsWith('file:') ? fileURLToPath(order.url) : ''
  const entry = isFile(path) ? realpathSync(path) : path
  const listFiles = order.listsFiles ? followLoads() : undefined
  const unpin = order.pins && pin(order.pins)
  try {
    const module = await importAny(order, entry)
    const files = listFiles?.()
    const loaded = order.listsFiles && !hasLoader() ? (files ?? [entry, ...Object.keys(require.cache)]) : []
    if (loaded.some((file) => mayImportSourceLater(file, entry))) registerLoader(new Project(entry))
    if (needsCompiling(entry) && !hasLoader()) watchLaterRequires(entry)
    return { module, files, withLoader: hasLoader() }
  } catch (error) {
    // Node remembers a module that has failed, so this thread cannot try again.
    if (hasLoader() || !loaderMayHelp(error, entry)) throw error
    throw Object.assign(new Error('it needs the TypeScript loader', { cause: error }), { code: NEEDS_LOADER })
  } finally {
    unpin?.()
  }
}
