import { createHash } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import type { HttpResponse } from '@tpos/cam'
import { respond } from '@tpos/tds'
import { STYLE } from './page-style.js'

const allow = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`

/** The web console: one document that may load nothing, and talk only to its own server. Its script builds all of it. */
export async function page(): Promise<HttpResponse> {
  const script = await readFile(new URL('./console.global.js', import.meta.url), 'utf8')
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>tpos console</title><link rel="icon" href="data:,"><style>${STYLE}</style><body><script>${script}</script></html>`
  return respond(200, html, {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': `default-src 'none'; script-src ${allow(script)}; style-src ${allow(STYLE)}; connect-src 'self'; img-src data:; frame-ancestors 'none'; form-action 'none'; base-uri 'none'`,
  })
}
