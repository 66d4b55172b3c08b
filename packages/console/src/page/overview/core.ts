import { formatSize } from '@tpos/protocol'
import { formatState } from '../../figures.js'
import type { Master } from '../../master.js'
import { Card, colour, element, Table } from '../dom.js'
import type { Act, Panel, Snapshot } from '../panel.js'

export function core(master: Master, act: Act): Panel {
  const map = element('div', { className: 'map' })
  const table = new Table(['Copy', 'Processor', 'Version', 'State', 'Core (memory)', 'Seats'])
  const card = new Card('Core (memory)', false, map, table.node)
  const names: string[] = []

  async function download(copy: number): Promise<void> {
    const href = URL.createObjectURL(new Blob([await master.profile(copy)]))
    element('a', { href, download: `copy-${copy}.cpuprofile` }).click()
    URL.revokeObjectURL(href)
  }

  function show({ inspection: { core, copies } }: Snapshot): void {
    card.note.textContent = `${formatSize(core.used)} of ${formatSize(core.size)} reserved`
    const blocks = copies.map(({ id, processor, state, size }) => {
      const block = element('div', { className: state, title: `${id}: ${processor}` }, `${processor}\n${state}`)
      if (!names.includes(processor)) names.push(processor)
      Object.assign(block.style, {
        flex: `${1e4 * (size / core.size)} 1 0`,
        background: colour(names.indexOf(processor)),
      })
      return block
    })
    const spare = core.size - core.used
    // Drawn to scale, ample free core would leave the copies no room for their names.
    const free = element('div', { className: 'free' }, `${formatSize(spare)}\nfree`)
    free.style.flex = `${1e4 * (Math.min(spare, core.used || spare) / core.size)} 1 0`
    map.replaceChildren(...blocks, ...(spare > 0 ? [free] : []))
    table.show(
      copies.map(({ id, processor, version, state, size, seats, seated, retiring }) => ({
        key: `${id} ${processor}`,
        cells: [id, processor, version, formatState({ state, retiring }), formatSize(size), `${seated} / ${seats}`],
        actions: {
          Profile: () => act(`Profile copy ${id} for 5 s`, () => download(id)),
          Reload: () => act(`Reload ${processor}`, () => master.reload(processor)),
        },
      })),
    )
  }
  return { card, show }
}
