// Tells from a failed import, or from the files of one that worked, that a processor needs tsx.
import { readFileSync } from 'node:fs'
import { dirname, join, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { entryFile } from '@tpos/link'
import { isInstalled, needsCompiling, Project, sourceAt } from './project.js'

const LOADING_CODES =
  /^(ERR_)?MODULE_NOT_FOUND$|^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_|REQUIRE_|IMPORT_A|INVALID_TYPESCRIPT|INTERNAL_)/
const NAMES_SOURCE = /\.([cm]?ts|tsx)\b/

const ANY_IMPORT = /(?<![.\w$])import\((?!["'`]node:)/
const COMPUTED_IMPORT = /(?<![.\w$])import\(\s*(?!["')\s])/
const IMPORT_OF_SOURCE = /\b(import|require)\(\s*(["'`])[^"'`\n]*\.([cm]?ts|tsx)\2/

function lacksOnlyItsBuild({ url, message, requireStack }: Record<string, string | undefined>): boolean {
  const named = message?.match(/^Cannot find module '(.+?)'/)?.[1] ?? ''
  const path = url?.startsWith('file:') ? fileURLToPath(url) : resolve(dirname(requireStack?.[0] ?? ''), named)
  return needsCompiling(sourceAt(path) ?? sourceAt(join(path, 'index')) ?? '')
}

/** Whether tsx might have loaded what Node could not. Errors that a module's own code throws do not count. */
export function loaderMayHelp(error: unknown, entry: string): boolean {
  const { code, message, stack } = Object(error)
  if (!(error instanceof SyntaxError) && !LOADING_CODES.test(code)) return false
  // The frames are left out, since source maps make those of built code name TypeScript too.
  const text = `${message} ${String(stack).split('\n    at ')[0]}`
  if (needsCompiling(entry) || NAMES_SOURCE.test(text) || lacksOnlyItsBuild(Object(error))) return true
  // Node names only the first part of an alias that it takes for a package, so any alias may be the one.
  return /MODULE_NOT_FOUND/.test(code) && !isInstalled(entry) && new Project(entry).hasAliases
}

/**
 * Whether one of these files may `import()` TypeScript later, when it is too late to start again with tsx. A package
 * that imports a path which it is given, as runners of migrations do, counts for a processor in TypeScript.
 */
export function mayImportSourceLater(files: readonly string[], entry: string): boolean {
  const ours = dirname(entryFile('copy-thread')) + sep
  const [inOwn, inPackages] = needsCompiling(entry) ? [ANY_IMPORT, COMPUTED_IMPORT] : [IMPORT_OF_SOURCE, undefined]
  return files.some((file) => {
    const sign = isInstalled(file) && file !== entry ? inPackages : inOwn
    if (!sign || !/\.[cm]?js$/.test(file) || file.startsWith(ours)) return false
    try {
      return sign.test(readFileSync(file, 'utf8').replace(/^\s*(\/\/|\/?\*).*/gm, ''))
    } catch {
      // The file has gone since it was loaded.
      return false
    }
  })
}
