import { existsSync, readFileSync, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, extname, isAbsolute, join, resolve, sep } from 'node:path'
import type { TsConfigResult } from 'get-tsconfig'

const require = createRequire(import.meta.url)

const SOURCES_OF: Record<string, string[]> = {
  '.js': ['.ts', '.tsx', '.js', '.jsx'],
  '.jsx': ['.tsx', '.ts', '.jsx', '.js'],
  '.cjs': ['.cts'],
  '.mjs': ['.mts'],
}
const ENDINGS = ['.ts', '.tsx', '.jsx', '.js', '.json']
const ENDINGS_IN_PACKAGES = ['.js', '.json', '.ts', '.tsx', '.jsx']

export const needsCompiling = (file: string): boolean => /\.([cm]?ts|[tj]sx)$/.test(file)
export const isInstalled = (file: string): boolean => file.includes(`${sep}node_modules${sep}`)
export const isPath = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier)

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false
  } catch {
    // A file stands where the path has a folder.
    return false
  }
}

/** The file that TypeScript means by a path with no extension, or with the extension that it will have once built. */
export function sourceAt(path: string): string | undefined {
  const extension = extname(path)
  if (/^\.([cm]?ts|tsx|json|node)$/.test(extension)) return undefined
  const stem = path.slice(0, path.length - extension.length)
  const endings = isInstalled(path) ? ENDINGS_IN_PACKAGES : ENDINGS
  return (SOURCES_OF[extension]?.map((ending) => stem + ending) ?? endings.map((ending) => path + ending)).find(isFile)
}

function nearest(name: string, folder: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name)
  return dirname(folder) === folder ? undefined : nearest(name, dirname(folder))
}

/** The settings under which a processor's files are compiled and found. */
export class Project {
  readonly tsconfig: TsConfigResult | undefined
  private readonly includes: ((file: string) => unknown) | undefined
  private readonly aliases: ((specifier: string) => string[]) | null | undefined
  private readonly moduleFolders = new Map<string, boolean>()

  constructor(entry: string) {
    const chosen = process.env.TSX_TSCONFIG_PATH
    const path = chosen
      ? resolve(chosen)
      : (nearest('tsconfig.json', dirname(entry)) ?? nearest('tsconfig.json', process.cwd()))
    if (!path) return
    const { parseTsconfig, createFilesMatcher, createPathsMatcher } =
      require('get-tsconfig') as typeof import('get-tsconfig')
    try {
      this.tsconfig = { path, config: parseTsconfig(path) }
    } catch (error) {
      // A tsconfig often extends a package that is not installed in production. tsx does without it too.
      if (chosen) throw error
      return
    }
    this.includes = createFilesMatcher(this.tsconfig)
    this.aliases = createPathsMatcher(this.tsconfig)
  }

  get hasAliases(): boolean {
    return Boolean(this.aliases)
  }

  /** The compiler's options, if the tsconfig includes this file. */
  optionsFor(file: string): object | undefined {
    return this.includes?.(file) ? this.tsconfig?.config.compilerOptions : undefined
  }

  /** The paths that `paths` and `baseUrl` offer for a specifier. */
  aliasesOf(specifier: string, importer: string): string[] {
    return isPath(specifier) || isInstalled(importer) ? [] : (this.aliases?.(specifier) ?? [])
  }

  /** Whether an import of `./a.js` in this file means `a.ts`, if there is one. */
  prefersSources(importer: string): boolean {
    return (
      needsCompiling(importer) || (this.tsconfig?.config.compilerOptions?.allowJs === true && !isInstalled(importer))
    )
  }

  isModule(file: string): boolean {
    if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file)
    const folder = dirname(file)
    if (!this.moduleFolders.has(folder)) {
      const manifest = nearest('package.json', folder)
      const isOwn = manifest !== undefined && isInstalled(manifest) === isInstalled(file)
      this.moduleFolders.set(folder, isOwn && JSON.parse(readFileSync(manifest, 'utf8').trim()).type === 'module')
    }
    return this.moduleFolders.get(folder) as boolean
  }
}
