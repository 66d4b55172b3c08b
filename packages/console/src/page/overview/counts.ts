import { totalsOf } from '../../figures.js'
import { Card, element, entries } from '../dom.js'
import type { Panel } from '../panel.js'

export function counts(): Panel {
  const list = element('dl')
  const card = new Card('Counts', true, list)
  card.note.textContent = 'since the start'
  card.fold()
  return { card, show: ({ stats }) => list.replaceChildren(...entries(totalsOf(stats))) }
}
