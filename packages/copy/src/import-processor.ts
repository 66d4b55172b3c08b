// Imports a processor's module in its copy, and explains a failed import.
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { messageOf } from '@tpos/protocol'

const require = createRequire(import.meta.url)

/** Imports a processor's module and finds the definition in it, however it was exported. */
export async function importProcessor(url: string): Promise<unknown> {
  if (/\.(tsx|[cm]?ts)$/.test(new URL(url).pathname)) {
    // Node 20 cannot strip types, and later versions leave out enums and anything under node_modules.
    ;(require('tsx/cjs/api') as typeof import('tsx/cjs/api')).register()
    ;(await import('tsx/esm/api')).register()
  }
  const module = await import(url)
  // CommonJS compiled from ESM has its default export one level further down.
  const definition = [module.default, module.default?.default].find((found) => Object(found).keywords !== undefined)
  if (definition) return definition
  throw new Error(
    'its default export is not a processor. End it with `export default defineProcessor({ name, keywords })`.',
  )
}

/**
 * An import's error, with the place of a syntax error. Node leaves the place out of the message, and for ESM out of the
 * stack too.
 */
export function explainImportError(error: unknown, url: string): string {
  if (!(error instanceof SyntaxError) || !url.startsWith('file:')) return messageOf(error)
  const placeIn = (text: string | undefined): string | undefined =>
    text?.match(/^(?!node:)(\S.*:\d+)\r?\n.*\r?\n\s*\^/m)?.[1]
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process')
  const check = (): string =>
    spawnSync(process.execPath, ['--check', fileURLToPath(url)], { encoding: 'utf8', timeout: 5000 }).stderr
  const place = placeIn(error.stack) ?? (/\.m?js$/.test(url) ? placeIn(check()) : undefined)
  return place ? `${error.message}, at ${place}` : error.message
}
