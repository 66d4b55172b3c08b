// Loads TypeScript that is ES modules without tsx: the graph is compiled first, with each import resolved to its URL.
import { dirname, join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { compile } from './compile.js'
import { registerHooks, runAsModule } from './node-internals.js'
import { isFile, isInstalled, isPath, needsCompiling, type Project, sourceAt } from './project.js'

type Resolver = (specifier: string) => string

const RESOLVER = 'export default (name) => import.meta.resolve(name)\n//# sourceURL=tpos:resolver'

export class ModuleGraph {
  /** Every module's URL, in the order in which they run, with its code unless Node can load it unaided. */
  private readonly modules = new Map<string, string | undefined>()
  private readonly visiting = new Set<string>()
  private readonly checked = new Set<string>()
  private readonly resolvers = new Map<string, Resolver>()
  private needsHooks = false

  constructor(private readonly project: Project) {}

  /** Runs none of the modules. Gives false if they need tsx. */
  plan(entry: string): boolean {
    return this.visit(pathToFileURL(entry).href) && (!this.needsHooks || registerHooks !== undefined)
  }

  async import(entry: string): Promise<unknown> {
    const hooks = registerHooks?.({
      load: (url, context, next) => {
        const source = this.modules.get(url)
        return source === undefined ? next(url, context) : { format: 'module', source, shortCircuit: true }
      },
    })
    try {
      // Without hooks, each module is put in Node's cache before the modules that import it.
      for (const [url, code] of hooks ? [] : this.modules) {
        if (code === undefined) await import(url)
        else runAsModule(code, fileURLToPath(url))
      }
      return await import(pathToFileURL(entry).href)
    } finally {
      hooks?.deregister()
    }
  }

  private visit(url: string): boolean {
    this.needsHooks ||= this.visiting.has(url)
    if (this.visiting.has(url) || this.modules.has(url)) return true
    const file = url.startsWith('file:') ? fileURLToPath(url) : ''
    if (!needsCompiling(file)) {
      this.modules.set(url, undefined)
      return this.isPlain(url)
    }
    if (!this.project.isModule(file)) return false
    const { code, imports, isAsync, needsLoader } = compile(file, 'esm', this.project)
    if (needsLoader) return false
    this.needsHooks ||= isAsync
    this.visiting.add(url)
    let linked = ''
    let done = 0
    for (const { specifier, start, end } of imports) {
      const target = this.resolve(specifier, file)
      if (!target || !this.visit(target)) return false
      linked += code.slice(done, start) + target
      done = end
    }
    this.visiting.delete(url)
    this.modules.set(url, linked + code.slice(done))
    return true
  }

  /** Whether Node loads a module, and all that it imports, as tsx would. */
  private isPlain(url: string): boolean {
    if (!url.startsWith('file:') || this.checked.has(url)) return true
    this.checked.add(url)
    const file = fileURLToPath(url)
    if (!/\.[cm]?js$/.test(file)) return false
    if (isInstalled(file)) return true
    const { imports, needsLoader } = compile(file, 'esm', this.project)
    const isPlainImport = ({ specifier }: { specifier: string }): boolean => {
      const target = this.resolve(specifier, file)
      return target !== undefined && target === this.resolveNatively(specifier, file) && this.isPlain(target)
    }
    return !needsLoader && imports.every(isPlainImport)
  }

  private resolve(specifier: string, importer: string): string | undefined {
    // A query, an escape or a scheme means that this is a URL rather than a path.
    if (/[?%:]|.#/.test(specifier)) return undefined
    const paths = isPath(specifier)
      ? [resolve(dirname(importer), specifier)]
      : this.project.aliasesOf(specifier, importer)
    for (const path of paths) {
      const exact = isFile(path) ? path : undefined
      const file = this.project.prefersSources(importer) ? (sourceAt(path) ?? exact) : (exact ?? sourceAt(path))
      const found = (/(^|\/)\.{0,2}$/.test(specifier) ? undefined : file) ?? sourceAt(join(path, 'index'))
      if (found) return this.resolveNatively(pathToFileURL(found).href, importer)
    }
    return this.resolveNatively(specifier, importer)
  }

  /** `import.meta.resolve` takes no parent without a flag, so each folder gets a module that asks on its behalf. */
  private resolveNatively(specifier: string, importer: string): string | undefined {
    const folder = dirname(importer)
    let resolver = this.resolvers.get(folder)
    resolver ??= (runAsModule(RESOLVER, join(folder, '.tpos-resolver.mjs')) as { default: Resolver }).default
    this.resolvers.set(folder, resolver)
    try {
      const url = resolver(specifier)
      return url.startsWith('node:') || isFile(fileURLToPath(url)) ? url : undefined
    } catch {
      // tsx may find it, or else say what is wrong.
      return undefined
    }
  }
}
