import { oneLine, printable } from '@tpos/protocol'
import { stringify } from 'csv-stringify/sync'
import { isWarning } from '../cpu-demand.js'
import type { Report } from '../simulate.js'
import type { KeywordResult, Result } from '../tally.js'
import { time } from '../time-text.js'
import { allResults, count, headline, keywordRows, leadingKeywords, remarks, summaryRows } from './figures.js'

const MAX_KEYWORDS = 12
const MAX_NAME = 40
const FIGURES = ['mean', 'p50', 'p90', 'p99', 'max'] as const

function aligned(rows: string[][], leftColumns: number): string {
  const cells = rows.map((row) =>
    row.map((cell) => oneLine(cell.length > MAX_NAME ? `${cell.slice(0, MAX_NAME - 1)}…` : cell)),
  )
  const width = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0))
  return cells
    .map((row) =>
      row
        .map((cell, i) => (i < leftColumns ? cell.padEnd(width(i)) : cell.padStart(width(i))))
        .join('  ')
        .trimEnd(),
    )
    .join('\n')
}

/** For a terminal. */
export function toTable(report: Report): string {
  const { workload } = report
  const results = allResults(report)
  const names = leadingKeywords(results, MAX_KEYWORDS)
  const rows = keywordRows(results, names, ({ completed, wait, latency }) => [
    count(completed),
    ...[wait.mean, wait.p50, wait.p95, wait.p99, wait.max, latency.p99].map((ms) => (completed ? time(ms) : '')),
  ])
  const all = leadingKeywords(results, Infinity).length
  const parts = [
    [headline(workload), ...workload.notes.filter(isWarning)].map(oneLine).join('\n'),
    aligned(summaryRows(results), 1),
    aligned([['keyword', 'policy', 'completed', 'mean wait', 'p50', 'p95', 'p99', 'max', 'p99 latency'], ...rows], 2),
    [
      ...(all > names.length
        ? [`These are the ${names.length} of ${all} keywords that wait most. The CSV and the JSON have all.`]
        : []),
      ...remarks(report).filter((remark) => !isWarning(remark)),
    ]
      .map(oneLine)
      .join('\n'),
  ]
  return `${parts.filter(Boolean).join('\n\n')}\n`
}

/** A row for each policy, with no keyword, and then one for each of its keywords. A name that a spreadsheet would run gets a leading quote. */
export function toCsv(report: Report): string {
  const figures = ({ completed, failed, late, wait, latency }: KeywordResult): number[] => [
    completed,
    failed,
    late,
    ...[wait, latency].flatMap((spread) => FIGURES.map((figure) => spread[figure])),
  ]
  const totals = ({ utilization, bypasses, swaps, loads, throughput }: Result): (number | null)[] => [
    utilization,
    bypasses,
    swaps,
    loads,
    throughput,
  ]
  const header = [
    'policy',
    'keyword',
    'completed',
    'failed',
    'late',
    ...['wait', 'latency'].flatMap((what) => FIGURES.map((figure) => `${what}_${figure}_ms`)),
    'utilization',
    'bypasses',
    'swaps',
    'loads',
    'per_second',
    // These come last, so that programs which take columns by number keep working.
    'wait_p95_ms',
    'latency_p95_ms',
    'cpus_busy',
  ]
  const rows = allResults(report).flatMap((result) => [
    [result.policy, '', ...figures(result), ...totals(result), result.wait.p95, result.latency.p95, result.cpusBusy],
    ...Object.entries(result.keywords).map(([name, keyword]) => [
      result.policy,
      printable(name),
      ...figures(keyword),
      ...Array(5).fill(null),
      keyword.wait.p95,
      keyword.latency.p95,
      null,
    ]),
  ])
  // A last column, only when there is something to warn of, leaves the usual ones in their places.
  const warning = printable(report.workload.notes.filter(isWarning).join(' '))
  const table = [header, ...rows].map((row, i) =>
    warning ? [...row, i === 0 ? 'warning' : row[1] === '' ? warning : ''] : row,
  )
  return stringify(table, { escape_formulas: true })
}

export function toJson(report: Report): string {
  return `${JSON.stringify({ ...report, results: report.results.map(({ history: _, ...result }) => result) })}\n`
}
