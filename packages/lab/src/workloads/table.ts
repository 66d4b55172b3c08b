import { messageOf, show } from '@tpos/protocol'
import { parse } from 'csv-parse/sync'
import type { Skips } from '../workload.js'
import { badInput, linesOf } from './text.js'

export type Cell = string | number

/** Rows of cells under named columns, from CSV or from JSON. */
export interface Table {
  readonly columns: string[]
  readonly rows: Cell[][]
  /** Where each row is in the file. */
  readonly lines: number[]
  /** A file whose cells are parted by semicolons may well have decimal commas. */
  readonly delimiter: string | undefined
  /** The file has no header: columns are named by their numbers. */
  readonly isNumbered?: boolean
  /** The paths of arrays in a JSON document, which may hold the rows that were meant. */
  readonly arrays?: string[]
}

/** A line of a file, cut into cells. */
export interface Line {
  readonly cells: string[]
  readonly line: number
}

const DELIMITERS = [',', ';', '\t', '|']
export const SAMPLE_ROWS = 50
const MAX_COLUMNS = 1024

/** A column's name without regard to case, spacing or punctuation. */
export function folded(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '')
}

const isBlank = (cells: Cell[]): boolean => cells.every((cell) => cell === '')

function split(text: string, delimiter: string, to?: number): Line[] {
  const rows: Line[] = []
  const keep = (record: string[], { lines }: { lines: number }): undefined => {
    const cells = record.map((cell) => cell.trim().replace(/^"(.*)"$|^="(.*)"$/s, '$1$2'))
    if (!isBlank(cells)) rows.push({ cells, line: lines })
  }
  parse(text, {
    delimiter,
    to_line: to,
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    ltrim: delimiter !== '\t',
    on_record: keep,
  })
  return rows
}

/** The delimiter that gives the most rows of one width. A semicolon outranks a comma, which may be a decimal one. */
export function delimiterOf(text: string): string | undefined {
  const declared = /^sep=(.)\n/i.exec(text)?.[1]
  const scores = DELIMITERS.map((delimiter) => {
    try {
      const widths = split(text, delimiter, SAMPLE_ROWS)
        .map(({ cells }) => cells.length)
        .filter((width) => width > 1)
      return Math.max(0, ...widths.map((width) => widths.filter((other) => other === width).length))
    } catch {
      return 0
    }
  })
  return declared ?? DELIMITERS[scores.lastIndexOf(Math.max(1, ...scores))]
}

export function splitCsv(text: string, delimiter: string): Line[] {
  try {
    return split(text, delimiter)
  } catch (error) {
    // The parser notices a quote that is never closed only at the end.
    const odd = [...linesOf(text)].find(([, content]) => content.split('"').length % 2 === 0)
    throw badInput(
      `it is not valid CSV: ${Object(error).code === 'CSV_QUOTE_NOT_CLOSED' && odd ? `a quote on line ${odd[0]} is not closed` : messageOf(error)}.`,
    )
  }
}

/** The first row of the usual width, which is below any titles. */
export function firstFullRow(all: Line[]): number {
  const filled = all.slice(0, SAMPLE_ROWS).map(({ cells }) => cells.filter(Boolean).length)
  const widest = Math.max(...filled)
  return filled.findIndex((count) => count >= Math.min(widest, Math.max(2, widest / 2)))
}

/** `isHeader` finds the header among any titles above it. Failing that, it is the first row of the usual width. */
export function readCsv(text: string, isHeader: (cells: string[]) => boolean, skips: Skips): Table {
  const delimiter = delimiterOf(text) ?? ','
  const all = splitCsv(text, delimiter)
  const found = all.slice(0, SAMPLE_ROWS).findIndex(({ cells }) => isHeader(cells))
  return underHeader(all, found >= 0 ? found : firstFullRow(all), delimiter, skips)
}

export function underHeader(all: Line[], at: number, delimiter: string, skips: Skips): Table {
  const columns = all[at]?.cells ?? []
  const table: Table = { columns, rows: [], lines: [], delimiter }
  const heading = columns.map(folded).join()
  for (const { cells, line } of all.slice(at + 1)) {
    if (folded(cells[0] ?? '') === folded(columns[0] ?? '') && cells.map(folded).join() === heading) continue
    // A stray delimiter has moved its cells, which would be misread.
    if (!isBlank(cells.slice(columns.length))) skips.add('more cells than the header has', line)
    else {
      table.rows.push(cells)
      table.lines.push(line)
    }
  }
  return table
}

/** Gives a function that puts a value into a row under a name, and adds a column for a name that is new. */
export function cellSetter({ columns }: Table): (row: Cell[], name: string, value: Cell) => void {
  const places = new Map(columns.map((name, place) => [folded(name), place]))
  return (row, name, value) => {
    let place = places.get(name)
    if (place === undefined) {
      const key = folded(name)
      place = places.get(key) ?? (columns.length < MAX_COLUMNS ? columns.push(name) - 1 : undefined)
      if (place === undefined) return
      places.set(key, place).set(name, place)
    }
    row[place] = value
  }
}

/** Up to 500 of a column's values, from all over the table. Empty cells, and a dash that stands for one, are left out. */
export function sampleOf({ rows }: Table, column: number): Cell[] {
  const cells: Cell[] = []
  for (const { [column]: cell = '' } of rows) if (cell !== '' && cell !== '-') cells.push(cell)
  const step = Math.ceil(cells.length / 500)
  return cells.filter((_, i) => i % step === 0)
}

export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1]
    const line = position === undefined ? '' : ` at line ${text.slice(0, Number(position)).split('\n').length}`
    throw badInput(`it is not valid JSON${line}: ${show(messageOf(error))}.`)
  }
}
