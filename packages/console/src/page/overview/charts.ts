import { formatCount, formatMs, recentP99, STAGES } from '../../figures.js'
import { Chart } from '../chart.js'
import { Card } from '../dom.js'
import type { Panel, Snapshot } from '../panel.js'

function chartOf(
  title: string,
  chart: Chart,
  sample: (before: Snapshot, now: Snapshot) => (number | undefined)[],
): Panel {
  const card = new Card(title, false, chart.node)
  let before: Snapshot | undefined
  card.note.textContent = 'each second, for the last minute'
  return {
    card,
    show(now) {
      if (now.isPrompted) return
      // Counts that fall are those of a new executive.
      if (before && now.stats.received >= before.stats.received) chart.add(sample(before, now))
      before = now
    },
  }
}

export const throughput = (): Panel =>
  chartOf('Throughput', new Chart(['Committed', 'Aborted', 'Refused'], formatCount), (before, now) =>
    (['committed', 'aborted', 'refused'] as const).map(
      (n) => (1000 * (now.stats[n] - before.stats[n])) / (now.at - before.at),
    ),
  )

export const latency = (): Panel =>
  chartOf(
    'Latency, p99',
    new Chart(
      STAGES.map(([, name]) => name),
      formatMs,
    ),
    (before, now) => STAGES.map(([stage]) => recentP99(before.stats, now.stats, stage)),
  )
