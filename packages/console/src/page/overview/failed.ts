import type { Master } from '../../master.js'
import { Card, Table } from '../dom.js'
import { type Act, LIMIT, type Panel, storePanel, timeOf } from '../panel.js'

const FAILED_EVERY_MS = 5000

export function failed(master: Master, act: Act): Panel {
  const table = new Table(['Ended', 'Keyword', 'User', 'Tries', 'Error'], 'Error')
  const card = new Card('Failed jobs', false, table.node)
  async function read(): Promise<() => void> {
    const jobs = await master.failed({ limit: LIMIT })
    return () => {
      card.note.textContent = jobs.length < LIMIT ? `${jobs.length}` : `the oldest ${LIMIT}`
      table.show(
        jobs.map(({ id, keyword, user, attempts, endedAt, code, message }) => ({
          key: id,
          cells: [timeOf(endedAt), keyword, user, attempts, `${code}: ${message}`],
          actions: {
            Retry: () => act(`Retry ${id}`, () => master.retry(id)),
            Discard: () => act(`Discard ${id}`, () => master.cancel(id), `Discard this ${keyword} for good?`),
          },
        })),
      )
    }
  }
  return storePanel(card, read, FAILED_EVERY_MS)
}
