import { show } from '@tpos/protocol'
import { type Cell, folded, sampleOf, type Table } from '../table.js'
import { badInput } from '../text.js'
import { findColumn, requireColumn } from './columns.js'

interface Condition {
  readonly text: string
  readonly column: number
  readonly isNegated: boolean
  readonly value: string
}

const plain = (cell: Cell): string => `${cell}`.normalize('NFKC').trim().toLowerCase()

function parse(table: Table, text: string): Condition {
  const [, field = '', not, value = ''] = /^(.*?)(!?)==?(.*)$/s.exec(text) ?? []
  // In JSON, a field that is empty in every row leaves no column.
  const mayLack = value.trim() === '' && not === '' && table.delimiter === undefined
  const column = (mayLack ? findColumn : requireColumn)(table, field.trim())
  return { text, column, isNegated: not === '!', value: plain(value) }
}

function equals(cell: Cell, value: string): boolean {
  const text = plain(cell)
  return text === value || (value === '' && text === '-')
}

/**
 * Keeps the rows that meet every condition, where several `=` on one field mean any of those values.
 * A `given` condition on a field replaces those of the `preset`.
 */
export function selectRows(table: Table, given: readonly string[], preset: readonly string[], notes: string[]): Table {
  const own = given.map((text) => parse(table, text))
  const conditions = [
    ...preset.map((text) => parse(table, text)).filter(({ column }) => !own.some((each) => each.column === column)),
    ...own,
  ]
  if (conditions.length === 0 || table.rows.length === 0) return table
  for (const { column, text } of own)
    if (column < 0) notes.push(`No row has the field of ${show(text)}, so it leaves none out.`)
  const meets = (row: Cell[], { column, isNegated, value }: Condition): boolean =>
    isNegated
      ? !equals(row[column] ?? '', value)
      : conditions.some((each) => each.column === column && !each.isNegated && equals(row[column] ?? '', each.value))
  const isKept = table.rows.map((row) => conditions.every((condition) => meets(row, condition)))
  const rows = table.rows.filter((_, i) => isKept[i])
  const all = conditions.map(({ text }) => show(text)).join(' and ')
  if (rows.length === 0) {
    const { column } = conditions.find((each) => !table.rows.some((row) => meets(row, each))) ?? { column: -1 }
    const values = [...new Set(sampleOf(table, column))].slice(0, 12).map(show).join(', ')
    const advice = values && ` For --where, ${show(table.columns[column])} has ${values}.`
    throw badInput(`no row has ${all}.${advice}`)
  }
  if (rows.length < table.rows.length)
    notes.push(
      `${rows.length.toLocaleString('en')} of ${table.rows.length.toLocaleString('en')} rows have ${all}. The others were left out.`,
    )
  return { ...table, rows, lines: table.lines.filter((_, i) => isKept[i]) }
}

/**
 * Makes one row of the lines that agree in the columns `keys`, where a later value replaces an earlier one.
 * A value in the column `closing` ends a row, because a server that restarts uses its ids again.
 */
export function joinRows(table: Table, keys: string, closing: number): Table {
  if (folded(keys) === 'none') return table
  const columns = keys.split(',').map((key) => requireColumn(table, key))
  const joined: Table = { ...table, rows: [], lines: [] }
  const open = new Map<string, Cell[]>()
  for (const [i, row] of table.rows.entries()) {
    const key = columns.map((column) => plain(row[column] ?? '')).join('\0')
    const merged = open.get(key) ?? []
    if (!open.has(key)) {
      joined.rows.push(merged)
      joined.lines.push(table.lines[i] as number)
    }
    row.forEach((cell, column) => {
      if (cell !== '') merged[column] = cell
    })
    if ((row[closing] ?? '') === '' && (row[columns[0] as number] ?? '') !== '') open.set(key, merged)
    else open.delete(key)
  }
  return joined
}
