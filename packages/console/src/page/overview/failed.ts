import type { Master } from '../../master.js'
import { Card, Table } from '../dom.js'

import { type Act, LIMIT, type Panel, type Snapshot, timeOf } from '../panel.js'

const FAILED_EVERY_MS = 5000

export function failed(master: Master, act: Act): Panel {
  const table = new Table(['Ended', 'Keyword', 'User', 'Tries', 'Error'], 'Error')
  const card = new Card('Failed jobs', false, table.node)
  let dueAt = 0
  async function show({ at, isPrompted }: Snapshot): Promise<void> {
    if (at < dueAt && !isPrompted) return
    dueAt = at + FAILED_EVERY_MS
    try {
      const jobs = await master.failed({ limit: LIMIT })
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
    } catch (error) {
      card.note.textContent = (error as Error).message
    }
  }
  return { card, show }
}
