import { formatSize } from '@tpos/protocol'
import { isWarning } from '../cpu-demand.js'
import type { WorkloadSummary } from '../plan.js'
import type { Report } from '../simulate.js'
import type { Result } from '../tally.js'
import { time } from '../time-text.js'
import type { History, Slice } from '../timeline.js'
import { areaChart, coreMap, spreadChart } from './charts.js'
import { allResults, count, headline, leadingKeywords, remarks } from './figures.js'
import { html, type Markup } from './markup.js'
import { COLORS, STYLE } from './style.js'
import { keywordTable, summaryTables } from './tables.js'

const MAX_KEYWORDS = 16
const KINDS = {
  simulated: html`<span class="kind">Simulated</span>`,
  live: html`<span class="kind live">Live</span>`,
}

type Timed = Result & { history: History }

const most = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), 0)

/** The top of a scale whose middle is a whole number. */
const even = (value: number): number => Math.max(2, 2 * Math.ceil(value / 2))

/** A chart for each result. All the charts of a row have the same scales. */
function section<T extends Result>(
  title: string,
  text: string | Markup,
  results: T[],
  chart: (result: T) => Markup,
): Markup {
  const figures = results.map(
    (result) => html`<figure><figcaption>${result.policy}</figcaption>${chart(result)}</figure>`,
  )
  return html`<h2>${title}</h2><p>${text}</p><div class="row">${figures}</div>`
}

function overTime(results: Timed[], workload: WorkloadSummary, colorOf: (name: string) => string): Markup {
  const endMs = most(results.map(({ durationMs }) => durationMs))
  const cutShort = results.filter(({ history, durationMs }) => history.mappedMs < 0.99 * durationMs)
  const mappedMs = Math.min(endMs, ...cutShort.map(({ history }) => history.mappedMs))
  const coreLabel = (size: number): string => (workload.unit === 'bytes' && size > 0 ? formatSize(size) : count(size))
  const processors = processorsOf(results)
  const keys =
    processors.length <= COLORS.length &&
    processors.map((name) => html`<span class="key"><i style="background:${colorOf(name)}"></i>${name}</span>`)

  function areas(
    title: string,
    text: string,
    read: (slice: Slice, sliceMs: number) => number,
    topFor: (highest: number) => number,
    label: (value: number) => string,
  ): Markup {
    const valuesOf = ({ history: { slices, sliceMs } }: Timed): number[] => slices.map((slice) => read(slice, sliceMs))
    const top = topFor(most(results.flatMap(valuesOf)))
    return section(title, text, results, (result) =>
      areaChart(title, valuesOf(result), result.history.sliceMs, result.durationMs, endMs, top, label),
    )
  }

  const asIs = (highest: number): number => highest || 1
  const cpusTop = (highest: number): number => Math.max(workload.cpus ?? 1, Math.ceil(highest - 0.01))
  return html`${[
    areas(
      'Latency over time',
      'The longest of the transactions that ended in each moment.',
      ({ slowestMs }) => slowestMs,
      asIs,
      time,
    ),
    areas(
      'Throughput',
      'Transactions completed in a second.',
      ({ completed }, ms) => (1000 * completed) / ms,
      asIs,
      count,
    ),
    areas('Queue depth', 'Transactions that have arrived and not started.', ({ waiting }) => waiting, even, count),
    areas('CPU use', 'CPUs at work, loading included.', ({ cpus }) => cpus, cpusTop, count),
    areas(
      'Core in use',
      'Held by copies, busy or idle.',
      ({ core }) => core,
      () => workload.core,
      coreLabel,
    ),
    section(
      'Core map',
      html`Each block is a copy${mappedMs < endMs && `, over the first ${time(mappedMs)}`}. ${keys}`,
      results,
      ({ history }) => coreMap(history, mappedMs, workload.core, coreLabel, colorOf),
    ),
  ]}`
}

function processorsOf(results: Result[]): string[] {
  return [...new Set(results.flatMap(({ history }) => history?.tenancies.map(({ processor }) => processor) ?? []))]
}

/**
 * One page, with no script and nothing to fetch. Its charts over time need a run with `timeline`.
 * `command` is shown under the heading as it is given, so leave secrets out of it.
 */
export function toHtml(report: Report, { command }: { command?: string | undefined } = {}): string {
  const { kind, workload, results } = report
  const all = allResults(report)
  const names = leadingKeywords(all, MAX_KEYWORDS)
  const colored = [...new Set([...names, ...processorsOf(results)])]
  const colorOf = (name: string): string => COLORS[colored.indexOf(name) % COLORS.length] as string
  const longestMs = most(all.map(({ latency }) => latency.max))
  const notes = remarks(report).filter((remark) => !isWarning(remark))
  const isCut = leadingKeywords(all, Infinity).length > names.length
  const which = isCut ? ` These are the ${names.length} keywords that wait most.` : ''
  const spreads = (title: string, measure: 'wait' | 'latency', text: string): Markup =>
    section(title, text + which, all, (result) => spreadChart(result, measure, names, longestMs, colorOf))

  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${workload.name}${kind && ` (${kind})`}</title>
<style>${STYLE}</style>
<h1>${kind && KINDS[kind]} ${headline(workload)}</h1>
${command && html`<p><code>${command}</code></p>`}
${workload.notes.filter(isWarning).map((warning) => html`<p class="warning">${warning}</p>`)}
${summaryTables(all, workload.cpus)}
${notes.map((note) => html`<p>${note}</p>`)}
${spreads('Waits by keyword', 'wait', 'From arrival to the start. A bar runs from p50 to p99, its line on to the longest, and the ring is the mean.')}
${spreads('Latency by keyword', 'latency', 'From arrival to the end.')}
${results.every((result): result is Timed => result.history !== undefined) && overTime(results, workload, colorOf)}
${keywordTable(all)}
</html>
`.text
}
