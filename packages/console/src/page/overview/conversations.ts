import { formatConversation } from '../../figures.js'
import type { Master } from '../../master.js'
import { button, Card, form, input, Table } from '../dom.js'
import { type Act, dateOf, LIMIT, type Panel, storePanel } from '../panel.js'

const CONVERSATIONS_EVERY_MS = 5000

/** The conversations in the store, a page at a time. */
export function conversations(master: Master, act: Act): Panel {
  const user = input('Conversation user', { placeholder: 'User' })
  let filter: string | undefined
  /** The `after` of each page up to the one shown, but for the first. */
  let trail: string[] = []
  let next: string | undefined
  const earlier = button('Previous', () => turnTo(trail.slice(0, -1)))
  const later = button('Next', () => next && turnTo([...trail, next]))
  const controls = form('Filter', applyFilter, user)
  controls.append(earlier, later)
  const table = new Table(['User', 'Terminal', 'State', 'Keyword', 'Expires'])
  const card = new Card('Conversations', false, controls, table.node)

  async function read(): Promise<() => void> {
    const page = await master.conversations({ user: filter, limit: LIMIT, after: trail.at(-1) })
    return () => {
      next = page.next
      later.disabled = next === undefined
      card.note.textContent = next || trail.length > 0 ? `page ${trail.length + 1}` : `${page.items.length}`
      table.show(
        page.items.map((each) => ({
          key: each.id,
          cells: [
            each.user,
            each.terminal,
            formatConversation(each),
            each.keyword,
            each.expiresAt && dateOf(each.expiresAt),
          ],
          actions: { Cancel: () => cancel(each.id, each.user) },
        })),
      )
    }
  }
  const panel = storePanel(card, read, CONVERSATIONS_EVERY_MS)

  function cancel(id: string, owner = 'a nameless user'): void {
    const label = `Cancel the conversation of ${owner}`
    act(label, () => master.cancelConversation(id), `${label} for good?`)
  }

  function turnTo(pages: string[]): void {
    trail = pages
    // The old rows must not pass for those of a new filter, even if its read fails.
    table.show([])
    earlier.disabled = trail.length === 0
    later.disabled = true
    void panel.reload()
  }

  function applyFilter(): void {
    filter = user.value || undefined
    turnTo([])
  }

  earlier.disabled = later.disabled = true
  return panel
}
