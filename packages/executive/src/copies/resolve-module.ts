import { existsSync } from 'node:fs'
import { realpath, stat } from 'node:fs/promises'
import Module, { createRequire } from 'node:module'
import { isAbsolute, join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

/**
 * The URL of a processor's module. A path is taken from the working directory. A package is looked for
 * from there and then from the main script, which is to say from the application and not from tpos.
 */
export async function resolveModule(module: string | URL): Promise<string> {
  if (typeof module !== 'string' || /^(file|data):/i.test(module)) {
    const url = new URL(module)
    return url.protocol === 'file:' && !url.search && !url.hash ? resolvePath(fileURLToPath(url)) : url.href
  }
  if (isAbsolute(module) || /^\.\.?([\\/]|$)/.test(module)) return resolvePath(resolve(module))
  if ((await stat(module).catch(() => undefined))?.isFile()) return resolvePath(resolve(module))
  return resolvePackage(module)
}

async function resolvePath(path: string): Promise<string> {
  const found = await stat(path).catch(() => undefined)
  if (found?.isFile()) return pathToFileURL(path).href
  // TypeScript source names its neighbours as they will be once built.
  const source = [path.replace(/\.([cm]?)js$/, '.$1ts'), `${path}.ts`].find((file) => file !== path && existsSync(file))
  if (source) return pathToFileURL(source).href
  const manifest = join(path, 'package.json')
  const require = createRequire(manifest)
  const { name, exports } = found && existsSync(manifest) ? require(manifest) : { name: undefined, exports: undefined }
  if (name && exports) return resolveFrom(name, manifest)
  try {
    return pathToFileURL(require.resolve(path)).href
  } catch {
    throw notFound(`there is no module at ${path}`)
  }
}

async function resolvePackage(name: string): Promise<string> {
  const script = process.argv[1] && (await realpath(process.argv[1]).catch(() => undefined))
  let firstError: unknown
  for (const parent of [resolve('package.json'), ...(script ? [script] : [])]) {
    try {
      return await resolveFrom(name, parent)
    } catch (error) {
      firstError ??= error
    }
  }
  if (Object(firstError).code !== 'ERR_MODULE_NOT_FOUND') throw firstError
  throw notFound(`${(firstError as Error).message}. Install it, or start a path with ./`)
}

/** What Yarn's Plug'n'Play adds to `node:module`. It has no `node_modules` to look in. */
interface PlugAndPlay {
  findPnpApi?(path: string): { resolveRequest(name: string, parent: string, options: object): string | null } | null
}

async function resolveFrom(name: string, parent: string): Promise<string> {
  const conditions = new Set(['node', 'import'])
  try {
    // `import.meta.resolve` takes no parent without a flag, and `require.resolve` misses packages that only export ESM.
    const { moduleResolve } = await import('import-meta-resolve')
    const path = (Module as PlugAndPlay).findPnpApi?.(parent)?.resolveRequest(name, parent, { conditions })
    return (path ? pathToFileURL(path) : moduleResolve(name, pathToFileURL(parent), conditions)).href
  } catch (error) {
    try {
      return pathToFileURL(createRequire(parent).resolve(name)).href
    } catch {
      throw error
    }
  }
}

function notFound(message: string): Error {
  return Object.assign(new Error(message), { code: 'ERR_MODULE_NOT_FOUND' })
}
