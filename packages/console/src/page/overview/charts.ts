import type { HistoryPoint } from '@tpos/executive'
import { formatSize, MiB } from '@tpos/protocol'
import { formatMs, formatRate, STAGES } from '../../figures.js'
import type { Master } from '../../master.js'
import { Chart, type Sample } from '../chart.js'
import { button, Card, element } from '../dom.js'
import { type Panel, storePanel } from '../panel.js'

/** Just under a step of the history. */
const EVERY_MS = 4500
const HOUR_MS = 3_600_000
const SPANS = { 'Last hour': HOUR_MS, 'Last 15 minutes': HOUR_MS / 4, 'Last 5 minutes': HOUR_MS / 12 }
const LEAST_SPAN_MS = 60_000
const SIZE_TICKS = Array.from({ length: 20 }, (_, power) => MiB * 2 ** power)

type Values = (point: HistoryPoint) => Sample[1]

/** A point that does not begin where the last ended, as after a restart, is not joined to it. */
function samplesOf(points: readonly HistoryPoint[], valuesOf: Values): Sample[] {
  return points.flatMap((point, i): Sample[] => {
    const sample: Sample = [point.at, valuesOf(point)]
    const before = points[i - 1]?.at ?? point.at
    return point.at - before > 2 * point.durationMs ? [[before + 1, []], sample] : [sample]
  })
}

/** The executive's history. `choose` turns the charts to one keyword. */
export function charts(master: Master): Panel & { choose(keyword: string): void } {
  let keyword: string | undefined
  let points: HistoryPoint[] = []

  const rates: Values = ({ activity, refused, durationMs }) =>
    [activity?.committed, activity?.aborted, keyword ? undefined : refused].map((n) => n && (1000 * n) / durationMs)
  const latencies: Values = ({ activity }) => (['p50Ms', 'p95Ms', 'p99Ms'] as const).map((p) => activity?.latency?.[p])
  const stages: Values = ({ activity }) => STAGES.map(([stage]) => activity?.[stage]?.p99Ms)
  const memory: Values = ({ residentBytes, coreBytes }) => [residentBytes, coreBytes]
  const stageNames = STAGES.map(([, name]) => name)
  const figures = [
    ['Throughput, each second', new Chart(['Committed', 'Aborted', 'Refused'], formatRate), rates],
    ['Latency', new Chart(['p50', 'p95', 'p99'], formatMs), latencies],
    ['Memory, for all keywords', new Chart(['Real memory', 'Core reserved'], formatSize, SIZE_TICKS), memory],
    ['Latency by stage, p99', new Chart(stageNames, formatMs), stages],
  ] as const

  const choices = Object.entries(SPANS).map(([name, ms]) => element('option', { value: `${ms}` }, name))
  const span = element('select', { ariaLabel: 'Time shown', onchange: draw }, ...choices)
  const all = Object.assign(
    button('All keywords', () => choose(undefined)),
    { hidden: true },
  )
  const drawn = figures.map(([title, { node }]) =>
    element('figure', { ariaLabel: title }, element('figcaption', {}, title), node),
  )
  const card = new Card(
    'History',
    true,
    element('div', { className: 'tools' }, all, span),
    element('div', { className: 'charts' }, ...drawn),
  )

  function draw(): void {
    const to = points.at(-1)?.at ?? Date.now()
    const shown = points.filter(({ at }) => at > to - Number(span.value))
    const from = Math.min(shown[0]?.at ?? to, to - LEAST_SPAN_MS)
    for (const [, chart, valuesOf] of figures) chart.show(samplesOf(shown, valuesOf), from, to)
    const gaps = shown.some(({ activity }) => !activity) ? ', with gaps where busier keywords were kept' : ''
    card.note.textContent = `${keyword ?? 'all keywords'}${points.length > 0 ? gaps : ', from 5 s after the start'}`
  }

  async function read(): Promise<() => void> {
    const added = await master.history({ keyword, after: points.at(-1)?.at })
    return () => {
      const oldest = (added.at(-1)?.at ?? 0) - HOUR_MS
      points = [...points, ...added].filter(({ at }) => at > oldest)
      draw()
    }
  }

  const panel = storePanel(card, read, EVERY_MS)

  function choose(chosen: string | undefined): void {
    keyword = chosen
    points = []
    all.hidden = chosen === undefined
    draw()
    card.node.scrollIntoView({ block: 'nearest' })
    void panel.reload()
  }

  return { ...panel, choose }
}
