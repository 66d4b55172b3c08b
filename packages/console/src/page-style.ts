/** The web console's style sheet. uPlot's own comes with the script. */
export const STYLE = `
:root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --ink: #1c2230; --dim: #5d6678; --line: #dfe2e8; --bad: #c4342b; --link: #1f5fc4;
  --c0: #2a6fdb; --c1: #c96a12; --c2: #17876b; --c3: #8a55c9; --c4: #b8407a; --c5: #5f7a1c }
@media (prefers-color-scheme: dark) { :root { --page: #12151c; --card: #1b202a; --ink: #e4e7ee; --dim: #98a1b3; --line: #303747; --bad: #f0736a; --link: #7fb0ff } }
* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0 auto; max-width: 1440px; padding: 12px 16px; background: var(--page); color: var(--ink); font: 13px/1.4 system-ui, sans-serif }
header, form { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 10px }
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
h3 { margin: 8px 0 2px; color: var(--dim); font: inherit }
pre { max-height: 280px; margin: 0; padding: 6px 8px; border-radius: 4px; background: var(--page); font: 12px/1.4 ui-monospace, monospace; overflow: auto; white-space: pre-wrap; overflow-wrap: anywhere }
.map { display: flex; height: 46px; margin-bottom: 6px; border-radius: 4px; overflow: hidden; background: var(--page) }
.map div { min-width: 2px; padding: 4px 0; border-right: 1px solid var(--card); color: #fff; overflow: hidden; white-space: pre; text-align: center }
.map .free { color: var(--dim) } .map .idle { opacity: .7 } .map .loading { opacity: .5 }
.overview { grid-template-columns: repeat(4, minmax(0, 1fr)) } .overview section { grid-column: span 2 } .overview .small { grid-column: span 1 } .overview .wide { grid-column: 1 / -1 }
.small dl { grid-template-columns: repeat(3, minmax(0, 1fr)) } .small dl.pairs { grid-template-columns: repeat(2, minmax(0, 1fr)) } .small dd { font-size: 17px } .small .scroll { max-height: 100px }
summary { cursor: pointer } summary h2 { display: inline } details[open] summary { margin-bottom: 6px }
section { position: relative; scroll-margin-top: 48px } .tools { position: absolute; top: 8px; right: 12px; display: flex; gap: 6px }
.charts { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 4px 24px } figure { margin: 0 } figcaption { color: var(--dim) } .chart { overflow: hidden }
.chart .uplot { font-family: inherit } .chart .u-legend { font-size: 12px; text-align: left } .chart .u-legend tr { margin-right: 8px }
.chart .u-series > * { padding: 0 2px; border: 0; font-weight: normal; vertical-align: middle } .chart .u-legend .u-marker { width: 10px; height: 4px }
@media (max-width: 1100px) { .overview .small { grid-column: span 2 } }
@media (max-width: 900px) { .overview section { grid-column: 1 / -1 } .charts { grid-template-columns: minmax(0, 1fr) } }
@media (max-width: 600px) {
  body { padding: 8px } header { gap: 4px } section { scroll-margin-top: 110px } .overview .small { grid-column: 1 / -1 } .tools { position: static; margin-bottom: 6px }
  header [role=status] { order: 1; flex-basis: 100% } header [role=status]:empty { display: none } nav { flex: 1 0 70% }
  button, input, select { min-height: 28px; max-width: 100% } input, select { font-size: 16px }
  header > button { padding: 1px 5px; font-size: 12px } td button.link { min-height: 0 } .scroll { max-height: 420px }
  section:not(.small) .scroll {
    thead, td:empty { display: none } table, tbody { display: block }
    tr { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 12px; padding: 5px 0; border-top: 1px solid var(--line) }
    td { max-width: 100%; padding: 0; border: 0 } td.prose { flex-basis: 100%; min-width: 0 } td:last-child { margin-left: auto } td:first-child { font-weight: 600 }
    td[data-heading]:not(.prose, :first-child)::before { content: attr(data-heading) " "; color: var(--dim) }
  }
}`
