import type { KeywordResult, Result } from '../tally.js'
import { time } from '../time-text.js'
import { count, keywordRows, leadingKeywords, percent, summaryRows } from './figures.js'
import { html, type Markup } from './markup.js'

const MAX_KEYWORDS = 200

/** The first `names` columns hold text, and the rest figures. */
function table([header = [], ...rows]: string[][], names: number): Markup {
  const head = header.map((cell, i) => (i < names ? html`<th class="name">${cell}</th>` : html`<th>${cell}</th>`))
  const cells = (row: string[]): Markup[] =>
    row.map((cell, i) => (i < names ? html`<td class="name" title="${cell}">${cell}</td>` : html`<td>${cell}</td>`))
  return html`<table><tr>${head}</tr>${rows.map((row) => html`<tr>${cells(row)}</tr>`)}</table>`
}

function times({ completed }: KeywordResult, values: number[]): string[] {
  return values.map((ms) => (completed ? time(ms) : ''))
}

/** A table of waits, and one of latency, throughput and CPU use. `cpus` is the site's. */
export function summaryTables(results: Result[], cpus: number | null): Markup {
  const hasCpu = results.some(({ cpusBusy }) => cpusBusy !== null)
  const rows = results.map((result) => {
    const { policy, latency, throughput, cpusBusy } = result
    const share = cpus === null || cpusBusy === null ? '' : ` (${percent(cpusBusy / cpus)})`
    return [
      policy,
      ...times(result, [latency.mean, latency.p50, latency.p95, latency.p99, latency.max]),
      `${count(throughput)}/s`,
      ...(hasCpu ? [count(cpusBusy) + share] : []),
    ]
  })
  const header = ['policy', 'mean latency', 'p50', 'p95', 'p99', 'max', 'throughput', ...(hasCpu ? ['CPUs busy'] : [])]
  return html`<div class="tables">${table(summaryRows(results), 1)}${table([header, ...rows], 1)}</div>`
}

export function keywordTable(results: Result[]): Markup {
  const names = leadingKeywords(results, MAX_KEYWORDS)
  const all = leadingKeywords(results, Infinity).length
  const counts = (['completed', 'failed', 'late'] as const).filter(
    (name) => name === 'completed' || results.some((result) => result[name] > 0),
  )
  const rows = keywordRows(results, names, (found) => [
    ...counts.map((name) => count(found[name])),
    ...[found.wait, found.latency].flatMap(({ mean, p50, p95, p99, max }) => times(found, [mean, p50, p95, p99, max])),
  ])
  const figures = ['wait', 'latency'].flatMap((what) => [`mean ${what}`, 'p50', 'p95', 'p99', 'max'])
  const which = all > names.length && `These are the ${names.length} of ${count(all)} keywords that wait most.`
  return html`<h2>By keyword</h2>${which && html`<p>${which}</p>`}${table([['keyword', 'policy', ...counts, ...figures], ...rows], 2)}`
}
