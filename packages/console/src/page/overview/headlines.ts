// The four small cards at the top, which say whether all is well.
import { formatSize } from '@tpos/protocol'
import { formatCount, formatMs, formatRate } from '../../figures.js'
import { COUNTED, formatOldest } from '../../job-figures.js'
import type { Master } from '../../master.js'
import { Card, element, entries, Table } from '../dom.js'
import { type Panel, type Snapshot, storePanel } from '../panel.js'

const BACKLOG_EVERY_MS = 5000

function smallCard(title: string, content: HTMLElement): Card {
  const card = new Card(title, false, content)
  card.node.classList.add('small')
  return card
}

export function lastMinute(): Panel {
  const list = element('dl')
  function show({ recent: { committed, refused, latency, durationMs }, stats }: Snapshot): void {
    const time = (ms: number | undefined): string => (ms === undefined ? '–' : formatMs(ms))
    list.replaceChildren(
      ...entries([
        ['p50', time(latency?.p50Ms)],
        ['p95', time(latency?.p95Ms)],
        ['p99', time(latency?.p99Ms)],
        ['committed', `${formatRate((1000 * committed) / durationMs)}/s`],
        ['refused', formatCount(refused)],
        ['active now', formatCount(stats.active)],
      ]),
    )
  }
  return { card: smallCard('Last minute', list), show }
}

export function errors(): Panel {
  const table = new Table(['Code', 'Minute', 'Hour', 'Ever'])
  const card = smallCard('Errors', table.node)
  function show({ recent, stats }: Snapshot): void {
    const rows = Object.entries(stats.abortedBy)
      .map(([code, ever]) => ({ code, ever, minute: 0, hour: 0, ...recent.errors[code] }))
      .sort((a, b) => b.minute - a.minute || b.hour - a.hour || b.ever - a.ever)
    card.note.textContent =
      rows.length > 0 ? `${formatCount(recent.aborted)} in the last minute` : 'none since the start'
    card.note.className = recent.aborted > 0 ? 'bad' : ''
    table.show(
      rows.map(({ code, minute, hour, ever }) => ({
        key: code,
        cells: [code, ...[minute, hour, ever].map(formatCount)],
      })),
    )
  }
  return { card, show }
}

export function memory(): Panel {
  const list = element('dl', { className: 'pairs' })
  const show = ({ recent: { memory }, stats: { core } }: Snapshot): void =>
    list.replaceChildren(
      ...entries([
        ['real, of this process', formatSize(memory.residentBytes)],
        ['machine or container', formatSize(memory.limitBytes)],
        ['core reserved', formatSize(core.used)],
        ['core budget', formatSize(core.size)],
      ]),
    )
  return { card: smallCard('Memory', list), show }
}

export function backlogTotals(master: Master): Panel {
  const list = element('dl')
  const card = smallCard('Backlog', list)
  async function read(): Promise<() => void> {
    const total = { waiting: 0, delayed: 0, running: 0, failed: 0, oldestMs: 0 }
    for (const depth of Object.values(await master.backlog())) {
      for (const status of COUNTED) total[status] += depth[status]
      total.oldestMs = Math.max(total.oldestMs, depth.oldestMs)
    }
    return () => {
      card.note.textContent = 'jobs in the whole store'
      const counts = COUNTED.map((status): [string, string] => [status, formatCount(total[status])])
      list.replaceChildren(...entries([...counts, ['oldest due', formatOldest(total) || '–']]))
    }
  }
  return storePanel(card, read, BACKLOG_EVERY_MS)
}
