// Lets `require` find and load TypeScript on this thread, without tsx.
import { isBuiltin } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { compile } from './compile.js'
import { commonJs, type FileHandler } from './node-internals.js'
import { isPath, needsCompiling, type Project, sourceAt } from './project.js'
import { hasLoader, registerLoader, requireWithLoader } from './tsx-loader.js'

/** `require` tries an extension that is `enumerable` on a path that has none. */
export function handleSources(handler: FileHandler, enumerable: boolean): void {
  for (const extension of ['.ts', '.tsx', '.jsx', '.cts', '.mts'])
    Object.defineProperty(commonJs._extensions, extension, {
      value: handler,
      enumerable: enumerable && !/[cm]ts/.test(extension),
      writable: true,
      configurable: true,
    })
}

export function hookRequire(project: Project): void {
  handleSources((module, file) => {
    const compiled = hasLoader() ? undefined : compile(file, 'cjs', project)
    if (compiled && !compiled.needsLoader) module._compile(compiled.code, file, 'commonjs')
    else requireWithLoader(project, module, file)
  }, true)

  const { _resolveFilename: resolveFilename } = commonJs
  commonJs._resolveFilename = function (request, parent, ...rest) {
    const natively = (path: string): string => resolveFilename.call(this, path, parent, ...rest)
    const importer = parent?.filename
    const hasOwnPaths = Object(rest[1]).paths !== undefined
    if (hasLoader() || !importer || hasOwnPaths || isBuiltin(request)) return natively(request)

    const find = (path: string): string => {
      if (!isPath(path) || !project.prefersSources(importer)) return natively(path)
      const full = resolve(dirname(importer), path)
      return natively(sourceAt(/(^|\/)\.{0,2}$/.test(path) ? join(full, 'index') : full) ?? path)
    }
    for (const alias of project.aliasesOf(request, importer)) {
      try {
        return find(alias)
      } catch {
        // The next alias, or a package, may have it.
      }
    }
    try {
      return find(request)
    } catch (error) {
      if (!needsCompiling(importer)) throw error
      // tsx knows more places, such as the sources behind a package's `exports`.
      registerLoader(project)
      return commonJs._resolveFilename(request, parent, ...rest)
    }
  }
}
