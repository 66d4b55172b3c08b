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
const COMMENT = /^\s*(\/\/|\/?\*).*|\/\*\* .*?\*\//gm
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
 * Whether this file may `import()` TypeScript later, when it is too late to start again with tsx. For a processor in
 * TypeScript, packages count too, since runners of migrations and the like import the paths that they are given.
 */
export function mayImportSourceLater(file: string, entry: string, code?: string): boolean {
  if (!/\.[cm]?js$/.test(file) || file.startsWith(dirname(entryFile('copy-thread')) + sep)) return false
  if (!needsCompiling(entry) && isInstalled(file) && file !== entry) return false
  try {
    const text = code ?? readFileSync(file, 'utf8')
    const sign = needsCompiling(entry) ? ANY_IMPORT : IMPORT_OF_SOURCE
    return sign.test(text) && sign.test(text.replace(COMMENT, ''))
  } catch {
    // The file has gone since it was loaded.
    return false
  }
}
