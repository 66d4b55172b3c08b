type Child = Node | string

/** Text only ever becomes a text node, so nothing that a user has named can become markup. */
export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

export const colour = (n: number): string => `var(--c${n % 6})`

export const button = (label: string, onclick: () => unknown): HTMLButtonElement =>
  element('button', { type: 'button', onclick }, label)

export const input = (label: string, properties: Partial<HTMLInputElement> = {}): HTMLInputElement =>
  element('input', { ariaLabel: label, placeholder: label, ...properties })

export const select = (label: string, any: string, values: readonly string[]): HTMLSelectElement =>
  element('select', { ariaLabel: label }, ...['', ...values].map((value) => element('option', { value }, value || any)))

export function form(label: string, submit: () => unknown, ...fields: Child[]): HTMLFormElement {
  const onsubmit = (event: Event): void => {
    event.preventDefault()
    submit()
  }
  return element('form', { onsubmit }, ...fields, element('button', {}, label))
}

/** The contents of a `dl`. */
export const entries = (pairs: readonly (readonly [name: string, text: string])[]): HTMLElement[] =>
  pairs.map(([name, text]) => element('div', {}, element('dt', {}, name), element('dd', {}, text)))

/** A titled part of the page. `note` follows the title. */
export class Card {
  readonly note = element('small')
  readonly node: HTMLElement

  constructor(title: string, isWide: boolean, ...children: Child[]) {
    const heading = element('h2', {}, `${title} `, this.note)
    this.node = element('section', { className: isWide ? 'wide' : '', ariaLabel: title }, heading, ...children)
  }

  /** Hides all but the title, until the reader opens it. */
  fold(): void {
    const [heading = '', ...rest] = this.node.children
    this.node.append(element('details', {}, element('summary', {}, heading), ...rest))
  }
}

export interface Row {
  /** Names what the row is about, and so what its buttons do. */
  readonly key: string
  readonly cells: readonly (string | number | undefined)[]
  readonly actions?: Record<string, () => unknown>
  /** By column: what a click on that cell's text does. */
  readonly links?: Record<number, () => unknown>
}

/** Rows are changed in place, so that an update takes no click, focus or selection from the reader. */
export class Table {
  readonly node: HTMLElement
  private readonly body = element('tbody')
  private rows = new Map<string, HTMLTableRowElement>()

  /** `prose` is the heading of a column that may wrap. */
  constructor(
    private readonly headings: readonly string[],
    private readonly prose = '',
  ) {
    const head = element('thead', {}, element('tr', {}, ...headings.map((text) => element('th', {}, text))))
    this.node = element('div', { className: 'scroll' }, element('table', {}, head, this.body))
  }

  show(rows: readonly Row[]): void {
    const shown = new Map<string, HTMLTableRowElement>()
    for (const { key, cells, actions = {}, links = {} } of rows) {
      let name = `${key} ${Object.keys(actions)} ${Object.keys(links)}`
      while (shown.has(name)) name += '+'
      const row = this.rows.get(name) ?? this.make(actions, links)
      for (const [i, cell] of Array.from(row.cells).slice(0, cells.length).entries()) {
        const text = `${cells[i] ?? ''}`
        const holder = cell.firstElementChild ?? cell
        if (holder.textContent !== text) holder.textContent = cell.title = text
      }
      shown.set(name, row)
    }
    for (const [name, row] of this.rows) if (!shown.has(name)) row.remove()
    for (const [i, row] of [...shown.values()].entries())
      if (this.body.rows[i] !== row) this.body.insertBefore(row, this.body.rows[i] ?? null)
    this.rows = shown
    this.node.hidden = rows.length === 0
  }

  private make(actions: Record<string, () => unknown>, links: Record<number, () => unknown>): HTMLTableRowElement {
    const cells = this.headings.map((heading) => element('td', { className: heading === this.prose ? 'prose' : '' }))
    // At a phone's width a row has no heading above it, so the style sheet names each cell.
    for (const [i, cell] of cells.entries()) cell.dataset.heading = this.headings[i]
    for (const [i, onclick] of Object.entries(links))
      cells[Number(i)]?.append(element('button', { type: 'button', className: 'link', onclick }))
    const buttons = Object.entries(actions).map(([label, act]) => button(label, act))
    return element('tr', {}, ...cells, element('td', {}, ...buttons))
  }
}
