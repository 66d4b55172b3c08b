import { totalsOf } from '../../figures.js'
import { Card, element } from '../dom.js'
import type { Panel } from '../panel.js'

export function counts(): Panel {
  const list = element('dl')
  const entry = ([name, text]: [string, string]): HTMLElement =>
    element('div', {}, element('dt', {}, name), element('dd', {}, text))
  return {
    card: new Card('Counts', true, list),
    show: ({ stats }) => list.replaceChildren(...totalsOf(stats).map(entry)),
  }
}
