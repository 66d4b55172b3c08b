import { createHash } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import type { HttpResponse } from '@tpos/cam'
import { respond } from '@tpos/tds'

const STYLE = `
:root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --ink: #1c2230; --dim: #5d6678; --line: #dfe2e8; --bad: #c4342b; --link: #1f5fc4;
  --c0: #2a6fdb; --c1: #c96a12; --c2: #17876b; --c3: #8a55c9; --c4: #b8407a; --c5: #5f7a1c }
@media (prefers-color-scheme: dark) { :root { --page: #12151c; --card: #1b202a; --ink: #e4e7ee; --dim: #98a1b3; --line: #303747; --bad: #f0736a; --link: #7fb0ff } }
* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0 auto; max-width: 1440px; padding: 12px 16px; background: var(--page); color: var(--ink); font: 13px/1.4 system-ui, sans-serif }
header, form, .legend { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 10px }
header { position: sticky; top: 0; z-index: 1; padding: 6px 0; background: var(--page) }
h1 { margin: 0; font-size: 18px } h2 { margin: 0 0 6px; font-size: 13px }
h2 small, th, .dim, dt { color: var(--dim); font-weight: normal }
[role=status] { flex: 1; min-width: 12em; overflow-wrap: anywhere } .bad { color: var(--bad) }
main { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 10px; margin-top: 4px }
section { padding: 10px 12px; border: 1px solid var(--line); border-radius: 6px; background: var(--card) }
.wide { grid-column: 1 / -1 } @media (max-width: 900px) { section { grid-column: 1 / -1 } }
.scroll { max-height: 260px; overflow: auto } .wide .scroll { max-height: none }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 3px 10px 3px 0; text-align: left; white-space: nowrap; max-width: 16em; overflow: hidden; text-overflow: ellipsis }
td { border-top: 1px solid var(--line) } td.prose { min-width: 14em; max-width: none; white-space: normal; overflow-wrap: anywhere }
td:last-child { max-width: none; text-align: right } td button { margin-left: 4px }
button, input, select { padding: 1px 8px; border: 1px solid var(--line); border-radius: 4px; background: var(--card); color: inherit; font: inherit }
button { cursor: pointer } button:hover { border-color: var(--dim) } form { margin-bottom: 6px } input[size] { width: 7em }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(94px, 1fr)); gap: 6px; margin: 0 } dd { margin: 0; font-size: 15px; font-variant-numeric: tabular-nums }
nav button { padding: 3px 10px; border: 0; border-bottom: 2px solid transparent; border-radius: 0; background: none; color: var(--dim) }
nav [aria-current=true] { border-color: var(--c0); color: var(--ink); font-weight: 600 }
td button.link { max-width: 100%; margin: 0; padding: 0; border: 0; background: none; color: var(--link); vertical-align: bottom; overflow: hidden; text-overflow: ellipsis }
.link:hover { text-decoration: underline } button:disabled { opacity: .45; cursor: default } h2 small { overflow-wrap: anywhere } h2 small.bad { color: var(--bad) }
.bar { display: flex; flex-wrap: wrap; gap: 6px; margin: 6px 0 } .job { scroll-margin-top: 110px }
.job dl { grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)) } .job dd { font-size: 13px; overflow-wrap: anywhere }
main.jobs { grid-template-columns: minmax(0, 2fr) minmax(0, 3fr) }
@media (max-width: 600px) { header [role=status] { order: 1; flex-basis: 100% } nav { flex: 1 0 60% } td button.link { max-width: 7em } }
h3 { margin: 8px 0 2px; color: var(--dim); font: inherit }
pre { max-height: 280px; margin: 0; padding: 6px 8px; border-radius: 4px; background: var(--page); font: 12px/1.4 ui-monospace, monospace; overflow: auto; white-space: pre-wrap; overflow-wrap: anywhere }
.map { display: flex; height: 46px; margin-bottom: 6px; border-radius: 4px; overflow: hidden; background: var(--page) }
.map div { min-width: 2px; padding: 4px 0; border-right: 1px solid var(--card); color: #fff; overflow: hidden; white-space: pre; text-align: center }
.map .free { color: var(--dim) } .map .idle { opacity: .7 } .map .loading { opacity: .5 }
svg { display: block; width: 100% } svg text { fill: var(--dim); font-size: 11px } svg line { stroke: var(--line) } svg path { fill: none; stroke-width: 1.8; stroke-linecap: round }
.legend i { display: inline-block; width: 10px; height: 3px; margin-right: 4px; vertical-align: middle }`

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
