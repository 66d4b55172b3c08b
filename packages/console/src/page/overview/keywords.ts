import type { Percentiles } from '@tpos/executive'
import { formatCount, formatKeyword, formatMs, STAGES } from '../../figures.js'
import type { Master } from '../../master.js'
import { Card, form, input, Table } from '../dom.js'
import type { Act, Panel, Snapshot } from '../panel.js'

const MAX_ROWS = 100

const formatTimes = (times: Percentiles | undefined): string =>
  times ? `${formatMs(times.p50Ms)} / ${formatMs(times.p99Ms)}` : ''

/** A click on a keyword gives it to `chart`. */
export function keywords(master: Master, act: Act, chart: (keyword: string) => void): Panel {
  const table = new Table([
    'Keyword',
    'Priority',
    'Bypass',
    'Active',
    'Committed',
    'Aborted',
    'CPU',
    'Latency',
    ...STAGES.map(([, name]) => name),
  ])
  const [keyword, priority, bypass] = [
    input('Keyword', { required: true }),
    input('Priority', { size: 6 }),
    input('Bypass', { size: 6 }),
  ]
  // What is no number goes as it was typed, for the error to quote.
  const numberIn = ({ value }: HTMLInputElement): number | undefined =>
    value.trim() ? ((Number.isNaN(Number(value)) ? value : Number(value)) as number) : undefined
  const set = (): void =>
    act(`Set ${keyword.value}`, () =>
      master.set(keyword.value, { priority: numberIn(priority), bypass: numberIn(bypass) }),
    )
  const card = new Card('Keywords', true, form('Set', set, keyword, priority, bypass), table.node)
  function show({ stats, recent }: Snapshot): void {
    const all = Object.entries(stats.keywords)
    const isLong = all.length > MAX_ROWS
    const sought = isLong ? keyword.value.trim().toLowerCase() : ''
    const shown = all.filter(([name]) => name.toLowerCase().includes(sought)).slice(0, MAX_ROWS)
    const part = isLong ? `${shown.length} of ${formatCount(all.length)}: type a keyword to find others. ` : ''
    card.note.textContent = `${part}Click one to chart it. Latency and its stages are p50 / p99 of the last minute.`
    table.show(
      shown.map(([name, own]) => ({
        key: name,
        cells: [
          formatKeyword(name, own),
          own.priority,
          own.bypass,
          ...[own.active, own.committed, own.aborted].map(formatCount),
          formatMs(own.cpuMs),
          formatTimes(recent.keywords[name]?.latency),
          ...STAGES.map(([stage]) => formatTimes(recent.keywords[name]?.[stage])),
        ],
        links: [() => chart(name)],
        actions: Object.fromEntries([
          own.paused
            ? ['Resume', () => act(`Resume ${name}`, () => master.resume(name))]
            : ['Pause', () => act(`Pause ${name}`, () => master.pause(name))],
        ]),
      })),
    )
  }
  return { card, show }
}
