import type { Excerpt, TransactionView } from '@tpos/executive'
import { formatMs, formatWhy } from '../../figures.js'
import type { Inspection, Master } from '../../master.js'
import { Card, Table } from '../dom.js'
import { type Act, type Panel, type Snapshot, share } from '../panel.js'

export function transactions(
  master: Master,
  act: Act,
  title: string,
  listOf: (all: Inspection) => Excerpt<TransactionView>,
): Panel {
  const table = new Table(['Id', 'Keyword', 'User', 'Priority', 'Age', 'Why'], 'Why')
  const card = new Card(title, false, table.node)
  function show({ inspection }: Snapshot): void {
    const list = listOf(inspection)
    card.note.textContent = share(list)
    table.show(
      list.items.map(({ id, keyword, user, priority, ageMs, why, copy }) => ({
        key: `${id}`,
        cells: [id, keyword, user, priority, formatMs(ageMs), formatWhy({ why, copy })],
        actions: { Cancel: () => act(`Cancel ${id}`, () => master.cancel(id), `Cancel ${keyword} #${id}?`) },
      })),
    )
  }
  return { card, show }
}
