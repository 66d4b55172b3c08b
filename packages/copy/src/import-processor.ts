// Explains a failed import.
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { messageOf } from '@tpos/protocol'

const require = createRequire(import.meta.url)

/**
 * An import's error, with the place of a syntax error. Node leaves the place out of the message, and for ESM out of the
 * stack too.
 */
export function explainImportError(error: unknown, url: string): string {
  if (!(error instanceof SyntaxError) || !url.startsWith('file:')) return messageOf(error)
  const placeIn = (text: string | undefined): string | undefined =>
    text?.match(/^(?!node:)(\S.*:\d+)\r?\n.*\r?\n\s*\^/m)?.[1]
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process')
  const check = (): string | undefined => {
    const env = { ...process.env, NODE_OPTIONS: undefined }
    try {
      return spawnSync(process.execPath, ['--check', fileURLToPath(url)], { encoding: 'utf8', timeout: 5000, env })
        .stderr
    } catch {
      // Node's permission model may forbid child processes.
      return undefined
    }
  }
  const place = placeIn(error.stack) ?? (/\.m?js$/.test(url) ? placeIn(check()) : undefined)
  return place ? `${error.message}, at ${place}` : error.message
}
