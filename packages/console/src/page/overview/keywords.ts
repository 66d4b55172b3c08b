import { formatCount, formatKeyword, formatMs, formatTimes, STAGES } from '../../figures.js'
import type { Master } from '../../master.js'
import { Card, form, input, Table } from '../dom.js'
import type { Act, Panel, Snapshot } from '../panel.js'

export function keywords(master: Master, act: Act): Panel {
  const table = new Table([
    'Keyword',
    'Priority',
    'Bypass',
    'Active',
    'Committed',
    'Aborted',
    'CPU',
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
  card.note.textContent = 'times are p50 / p99 since the start'
  const show = ({ stats }: Snapshot): void =>
    table.show(
      Object.entries(stats.keywords).map(([name, own]) => ({
        key: name,
        cells: [
          formatKeyword(name, own),
          own.priority,
          own.bypass,
          ...[own.active, own.committed, own.aborted].map(formatCount),
          formatMs(own.cpuMs),
          ...STAGES.map(([stage]) => formatTimes(own[stage])),
        ],
        actions: Object.fromEntries([
          own.paused
            ? ['Resume', () => act(`Resume ${name}`, () => master.resume(name))]
            : ['Pause', () => act(`Pause ${name}`, () => master.pause(name))],
        ]),
      })),
    )
  return { card, show }
}
