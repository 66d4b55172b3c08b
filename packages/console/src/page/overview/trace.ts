import { formatMs } from '../../figures.js'
import type { Master, Traced } from '../../master.js'
import { button, Card, form, input, Table } from '../dom.js'
import { type Act, type Panel, type Snapshot, timeOf } from '../panel.js'

const MAX_TRACED = 100

export function trace(master: Master, act: Act): Panel {
  const table = new Table(['Ended', 'Id', 'Keyword', 'User', 'Time', 'Outcome'], 'Outcome')
  const [keyword, user] = [input('Traced keyword'), input('Traced user')]
  const start = (): void =>
    act('Trace', () => master.trace({ keyword: keyword.value || undefined, user: user.value || undefined }))
  const controls = form('Trace', start, keyword, user)
  controls.append(button('Stop', () => act('Stop the trace', () => master.trace(false))))
  const card = new Card('Trace', false, controls, table.node)
  let kept: Traced[] = []
  let received = 0
  async function show({ stats }: Snapshot): Promise<void> {
    if (stats.received < received) kept = []
    received = stats.received
    const { filter, items } = await master.traced(kept[0]?.seq)
    card.note.textContent = filter ? `${filter.keyword ?? 'any keyword'}, ${filter.user ?? 'any user'}` : 'off'
    kept = [...items.reverse(), ...kept].slice(0, MAX_TRACED)
    table.show(
      kept.map(({ seq, id, keyword, user, endedAt, durationMs, code, message }) => ({
        key: `${seq}`,
        cells: [timeOf(endedAt), id, keyword, user, formatMs(durationMs), message ? `${code}: ${message}` : code],
      })),
    )
  }
  return { card, show }
}
