import { Markup } from './markup.js'

export const COLORS = [
  '#4269d0',
  '#efb118',
  '#ff725c',
  '#6cc5b0',
  '#3ca951',
  '#ff8ab7',
  '#a463f2',
  '#97bbf5',
  '#9c6b4e',
  '#9498a0',
]

export const STYLE = new Markup(`
:root { color-scheme: light dark; --faint: #8883; }
body { font: 15px/1.45 system-ui, sans-serif; margin: 2rem auto; max-width: 84rem; padding: 0 min(1.5rem, 4vw); }
h1 { font-size: 1.35rem; overflow-wrap: anywhere; } h2 { font-size: 1.05rem; margin: 1.6rem 0 0; }
p { margin: 0.2rem 0 0.5rem; opacity: 0.75; overflow-wrap: anywhere; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin-bottom: 0.8rem; display: block; overflow-x: auto; }
th, td { padding: 0.25rem 0 0.25rem 1.6rem; text-align: right; border-bottom: 1px solid var(--faint); white-space: nowrap; }
.name { text-align: left; } tr > :first-child { padding: 0.25rem 0.4rem 0.25rem 0; position: sticky; left: 0; background: Canvas; max-width: min(24rem, 38vw); overflow: hidden; text-overflow: ellipsis; }
.kind { font-size: 0.8rem; padding: 0.15rem 0.55rem; margin-right: 0.5rem; border-radius: 1rem; vertical-align: middle; color: #fff; background: #3554a8; } .live { background: #1f7a36; }
.tables { display: flex; flex-wrap: wrap; gap: 0 3rem; margin-top: 0.8rem; } .tables table { max-width: 100%; }
.warning { opacity: 1; font-weight: 600; padding: 0.4rem 0.7rem; border-left: 4px solid #e11d48; background: #e11d4818; }
code { font-size: 0.85rem; }
.row { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(19rem, 100%), 1fr)); gap: 0.5rem 1.5rem; }
figure { margin: 0; max-width: 38rem; } figcaption { font-weight: 600; font-size: 0.9rem; }
.row svg { width: 100%; font-size: 11px; } text { fill: currentColor; opacity: 0.8; }
.grid { stroke: var(--faint); } .area { fill: #4269d0; opacity: 0.7; } .mean { fill: Canvas; stroke: CanvasText; }
.bypasses { stroke: #9498a0; } .swaps { stroke: #e11d48; }
.key { margin-right: 1rem; white-space: nowrap; display: inline-block; } .key i { display: inline-block; width: 0.8em; height: 0.8em; margin-right: 0.3em; }`)
