import { show } from '@tpos/protocol'
import type { Skips } from '../../workload.js'
import { type Cell, cellSetter, folded, parseJson, SAMPLE_ROWS, type Table, tryJson } from '../table.js'
import { badInput, linesOf } from '../text.js'

/** Where a kind of document keeps its rows, and a field that each of those rows has. */
export type KnownRows = readonly [path: string, field: string]

const OPENING = /^[ \t]*(\[\s*)*\{\s*"(?!")|^[ \t]*\[\s*\[\s*["\d]/m
const MAX_DEPTH = 3

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null

export const looksLikeJson = (text: string): boolean => OPENING.test(text.slice(0, 16_384))

/** The values in a file that is one document, several documents, or a value on each line. */
function* documentsOf(text: string): Generator<[line: number | undefined, value: unknown]> {
  const body = text
    .slice(OPENING.exec(text)?.index)
    .trim()
    .replace(/\n```$/, '')
  const first = body.split('\n', 1)[0] as string
  const isSpread = first === '{' || (first.startsWith('[') && tryJson(first) === undefined)
  const whole = tryJson(body) ?? (first === '{' ? tryJson(`[${body.replace(/^\}\s*\n\{/gm, '},{')}]`) : undefined)
  if (whole !== undefined || isSpread) yield [undefined, whole ?? parseJson(text)]
  else if (first === body) yield [undefined, parseJson(text)]
  else for (const [line, content] of linesOf(text)) yield [line, tryJson(content.replace(/,$/, ''))]
}

/** Arrays on the way are gone through. An array of plain values is itself a row. */
function* rowsAt(value: unknown, steps: string[], depth = 0): Generator<unknown> {
  if (Array.isArray(value) && depth < 16 && (value.length === 0 || value.some(isObject))) {
    for (const member of value) yield* rowsAt(member, steps, depth + 1)
  } else if (steps.length === 0) yield value
  else if (isObject(value)) {
    const key = Object.keys(value).find((each) => folded(each) === steps[0])
    if (key !== undefined && isObject(value[key])) yield* rowsAt(value[key], steps.slice(1), depth + 1)
  }
}

const stepsOf = (path: string): string[] => path.split(/[./]/).map(folded).filter(Boolean)

function arraysIn(value: unknown, path = '', depth = 0): string[] {
  const member = Array.isArray(value) ? value[0] : value
  if (!isObject(member) || depth > 5) return []
  const below = Object.entries(member).flatMap(([key, inner]) =>
    arraysIn(inner, path ? `${path}.${key}` : key, depth + 1),
  )
  return (path && Array.isArray(value) ? [path, ...below] : below).slice(0, 8)
}

/** A nested field is a column named like `request.path`, and so is each of a list of `{ key, value }`. */
function* fieldsOf(fields: object, prefix = '', depth = 0): Generator<[name: string, value: Cell]> {
  for (const [key, value] of Object.entries(fields)) {
    const name = Array.isArray(fields) ? `${Number(key) + 1}` : prefix + key
    if (typeof value === 'number') yield [name, value]
    else if (typeof value === 'string' || typeof value === 'boolean') yield [name, `${value}`.trim()]
    else if (isObject(value) && depth < MAX_DEPTH)
      yield* fieldsOf(Array.isArray(value) ? listAsFields(value) : value, `${name}.`, depth + 1)
  }
}

/** Of any other list of objects, the first stands for all. */
function listAsFields(list: unknown[]): object {
  const members = list.filter(isObject)
  if (typeof members[0]?.key !== 'string') return members[0] ?? {}
  return Object.fromEntries(
    members.map(({ key, value }) => [`${key}`, isObject(value) ? Object.values(value)[0] : value]),
  )
}

export function readJsonRows(text: string, path: string | undefined, known: readonly KnownRows[], skips: Skips): Table {
  const documents = documentsOf(text)
  const top: [number | undefined, unknown][] = []
  while (top.length < SAMPLE_ROWS) {
    const { done, value } = documents.next()
    if (done) break
    top.push(value)
  }
  const values = top.map(([, value]) => value)
  const holdsRows = ([at, field]: KnownRows): boolean =>
    Object.keys(Object(rowsAt(values, stepsOf(at)).next().value)).some((key) => folded(key) === folded(field))
  const steps = stepsOf(path ?? known.find(holdsRows)?.[0] ?? '')
  const arrays = arraysIn(values.find(isObject))
  const table: Table = {
    columns: [],
    rows: [],
    lines: [],
    delimiter: undefined,
    arrays: steps.length > 0 ? [] : arrays,
  }
  const set = cellSetter(table)
  let count = 0
  for (const part of [top, documents]) {
    for (const [line, document] of part) {
      for (const value of isObject(document) ? rowsAt(document, steps) : [document]) {
        count++
        if (!isObject(value)) {
          skips.add('not a JSON object', line ?? count)
          continue
        }
        const row: Cell[] = []
        for (const [name, cell] of fieldsOf(value)) set(row, name, cell)
        table.rows.push(row)
        table.lines.push(line ?? count)
      }
    }
  }
  if (path === undefined || table.rows.length > 0) return table
  const advice = arrays.length > 0 ? `It has arrays at ${arrays.map(show).join(', ')}.` : 'Leave out --rows.'
  throw badInput(`it has no rows at ${show(path)}. ${advice}`)
}
