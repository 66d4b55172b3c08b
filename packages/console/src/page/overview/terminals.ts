import type { TerminalState } from '@tpos/tds'
import type { Master } from '../../master.js'
import { Card, element, input, select, Table } from '../dom.js'
import { type Act, LIMIT, type Panel, type Snapshot, share } from '../panel.js'

export function terminals(master: Master, act: Act): Panel {
  const table = new Table(['User', 'Terminal', 'Address', 'State', 'Requests'])
  const pattern = input('User pattern')
  const state = select('State', 'any state', ['idle', 'running', 'asking', 'away'])
  const card = new Card('Terminals', false, element('form', { onsubmit: () => false }, pattern, state), table.node)
  const cancel = (user: string, hard: boolean) => (): void =>
    act(
      `Cancel ${user}`,
      () => master.cancelUser(user, { hard }),
      `Put ${user} out${hard ? ', and cancel their work' : ''}?`,
    )
  async function show({ inspection }: Snapshot): Promise<void> {
    const filter = {
      pattern: pattern.value || undefined,
      state: (state.value || undefined) as TerminalState | undefined,
    }
    const list = filter.pattern || filter.state ? await master.users({ ...filter, limit: LIMIT }) : inspection.terminals
    card.note.textContent = share(list)
    table.show(
      list.items.map(({ user, terminal, address, state, requests }) => ({
        key: JSON.stringify([user, terminal]),
        cells: [user, terminal, address, state, requests],
        actions: user ? { Cancel: cancel(user, false), 'Cancel hard': cancel(user, true) } : undefined,
      })),
    )
  }
  return { card, show }
}
