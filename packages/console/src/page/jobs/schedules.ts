import { formatRule } from '../../job-figures.js'
import type { Master } from '../../master.js'
import { Card, Table } from '../dom.js'
import { type Act, dateOf, type Panel, share, storePanel } from '../panel.js'

const MAX_ROWS = 200

/** A declared schedule has no button, since only its processor's code can remove it. */
export function schedules(master: Master, act: Act, open: (id: string) => void): Panel {
  const table = new Table(['Name', 'Keyword', 'When', 'Next'])
  const card = new Card('Schedules', false, table.node)
  const remove = (name: string) => (): void =>
    act(`Remove ${name}`, () => master.unschedule(name), `Remove the schedule ${name} for good?`)
  return storePanel(card, async () => {
    const all = await master.schedules()
    return () => {
      const items = all.slice(0, MAX_ROWS)
      card.note.textContent = share({ length: all.length, items })
      table.show(
        items.map((schedule) => {
          const { name, keyword, nextAt, lastJob, isDeclared } = schedule
          return {
            key: JSON.stringify([name, lastJob]),
            cells: [name, keyword, formatRule(schedule), nextAt === undefined ? 'never' : dateOf(nextAt)],
            actions: {
              ...(lastJob && { 'Last job': () => open(lastJob) }),
              ...(!isDeclared && { Remove: remove(name) }),
            },
          }
        }),
      )
    }
  })
}
