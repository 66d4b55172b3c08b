import type { JobFilter } from '@tpos/executive'
import { formatCount } from '../../figures.js'
import { COUNTED, formatOldest } from '../../job-figures.js'
import type { Master } from '../../master.js'
import { Card, Table } from '../dom.js'
import { type Panel, storePanel } from '../panel.js'

/** Counts by keyword. A click on a keyword or a count lists its jobs. */
export function backlog(master: Master, filterBy: (filter: JobFilter) => void): Panel {
  const table = new Table(['Keyword', 'Waiting', 'Delayed', 'Running', 'Failed', 'Oldest due'])
  const card = new Card('Backlog', false, table.node)
  return storePanel(card, async () => {
    const rows = Object.entries(await master.backlog()).sort(([a], [b]) => a.localeCompare(b))
    return () => {
      card.note.textContent = rows.length > 0 ? 'in the whole store' : 'empty'
      table.show(
        rows.map(([keyword, depth]) => ({
          key: keyword,
          cells: [keyword, ...COUNTED.map((status) => formatCount(depth[status])), formatOldest(depth)],
          links: [undefined, ...COUNTED].map((status) => () => filterBy({ keyword, status })),
        })),
      )
    }
  })
}
