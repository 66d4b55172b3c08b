import { badConfig } from '@tpos/protocol'
import type { Skips } from '../../workload.js'
import {
  type Cell,
  cellSetter,
  delimiterOf,
  firstFullRow,
  type Line,
  SAMPLE_ROWS,
  splitCsv,
  type Table,
  underHeader,
} from '../table.js'
import { linesOf } from '../text.js'
import { headerScore } from './columns.js'
import { looksLikeJson, readJsonRows } from './json-rows.js'
import type { LogOptions } from './options.js'
import { KNOWN_ROWS } from './presets.js'

const BLANK = ' '
const WORD = /(?:[\w.-]{1,64}=)?"(?:[^"\\]|\\.)*"(?=\s|$)|\[[^[\]]*\](?=\s|$)|(?:[\d.:a-f-]+, (?=[\da-f-]))*\S+/g
const FIELDS = /^"?#\s*Fields:\s*/i
const LABELLED = /^[a-z_][\w.-]*:[^\t]*(\t[a-z_][\w.-]*:[^\t]*)+$/i
const PAIR = /^([a-z_][\w.-]*)=(.*)$/i
const PAIRS = /^[a-z_][\w.-]*=("[^"]*"|[^\s,;]*) +[a-z_][\w.-]*=/i
/** As `docker compose logs` writes before each line of JSON. */
const PREFIX = /^[^{}"\n]{1,200}[ \t](?=\{".*\}[ \t]*$)/gm
/** Commas in a user agent must not be taken for delimiters. */
const ACCESS_LINE = /^[^"]*\s"[A-Z]+ \S+ HTTP\/[\d.]+"(\s|$)/
/** Gatling does not escape the quotes in its messages, so its log is no CSV. */
const GATLING_LINE = /(^|\t)REQUEST\t.*\t\d{13}\t\d{13}\t/
const VALUE = /^[-+['\s]*\d[\d.,]*$|\d:\d\d/

const unquoted = (word: string): string => word.replace(/^"(.*)"$/, '$1')

/** Quotes and square brackets hold words together, and so do the commas in a list of addresses or numbers. */
const wordsOf = (text: string): string[] => (text.match(WORD) ?? []).map(unquoted)

/** A file of any layout as a table. What `options` leave open is told from the text. */
export function readTable(text: string, options: LogOptions, skips: Skips): Table {
  const asJson = (json: string): Table =>
    readJsonRows(json, options.rows, options.preset === false ? [] : KNOWN_ROWS, skips)
  if (options.delimiter === undefined && looksLikeJson(text)) return asJson(text)
  if (options.rows !== undefined) throw badConfig('--rows is for JSON, and this is none.')
  const opening = text
    .slice(0, 65_536)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
  const top = opening.slice(0, SAMPLE_ROWS)
  if (options.header !== false && top.some((line) => FIELDS.test(line))) return readExtended(text, skips)
  if (options.header !== false && top.some((line) => LABELLED.test(line))) return readLabelled(text, skips)
  const cut = (split: (line: string) => string[]): Line[] =>
    Array.from(linesOf(text), ([line, content]) => ({ line, cells: split(content) }))
  // These lines give a log away even below the chatter of a program that starts.
  if (
    !options.header &&
    options.delimiter === undefined &&
    !hasHeader(top, [delimiterOf(text) ?? ',', /\s+/], options)
  ) {
    if (opening.some((line) => GATLING_LINE.test(line)))
      return numbered(
        cut((line) => line.split('\t').map((cell) => cell.trim())),
        '\t',
      )
    if (opening.some((line) => ACCESS_LINE.test(line))) return numbered(cut(wordsOf), BLANK)
  }
  const delimiter = givenDelimiter(options) ?? guessDelimiter(text, top, options)
  const all = delimiter === BLANK ? cut(wordsOf) : splitCsv(text, delimiter)
  const at = options.header === false ? -1 : findHeader(all, options)
  const header = all[at]?.cells ?? []
  const isUnnamed = headerScore(header, options) < 2 || header.some((cell) => cell.startsWith('{"'))
  const goesByNumber =
    options.header === false || Object.values(options.columns ?? {}).some((given) => Number(given) > 0)
  if (isUnnamed && !goesByNumber && top.filter((line) => line.match(PREFIX)).length > top.length / 4)
    return asJson(text.replace(PREFIX, ''))
  return at < 0 ? numbered(all, delimiter) : underHeader(all, at, delimiter, skips)
}

function givenDelimiter({ delimiter }: LogOptions): string | undefined {
  if (delimiter === 'tab' || delimiter === '\\t') return '\t'
  return delimiter !== undefined && delimiter.length > 1 ? BLANK : delimiter
}

function hasHeader(top: string[], delimiters: (string | RegExp)[], options: LogOptions): boolean {
  return delimiters.some((delimiter) => top.some((line) => headerScore(line.split(delimiter), options) === 2))
}

function guessDelimiter(text: string, top: string[], options: LogOptions): string {
  const delimiter = delimiterOf(text)
  if (hasHeader(top, [delimiter ?? ','], options)) return delimiter ?? ','
  const isBlank =
    delimiter === undefined ||
    top.some((line) => ACCESS_LINE.test(line) || PAIRS.test(line) || line.match(PREFIX)) ||
    top.filter((line) => line.includes(delimiter)).length < top.length / 2
  return isBlank ? BLANK : delimiter
}

/** -1 if the first full row holds numbers or times, and so is no header. */
function findHeader(all: Line[], options: LogOptions): number {
  const scores = all.slice(0, SAMPLE_ROWS).map(({ cells }) => headerScore(cells, options))
  if (scores.includes(2)) return scores.indexOf(2)
  const at = firstFullRow(all)
  const hasValues = ({ cells }: Line): boolean => cells.some((cell) => VALUE.test(cell) || PAIR.test(cell))
  const first = all[at]
  return first && hasValues(first) && !options.header && !scores[at] ? -1 : at
}

/** Columns go by number. A cell such as `rt=0.25` is also in a column `rt`. */
function numbered(all: Line[], delimiter: string): Table {
  const table: Table = { columns: [], rows: [], lines: [], delimiter, isNumbered: true }
  const set = cellSetter(table)
  const width = all.reduce((most, { cells }) => Math.max(most, cells.length), 0)
  for (let number = 1; number <= Math.min(width, 256); number++) set([], `${number}`, '')
  for (const { cells, line } of all) {
    const row: Cell[] = cells.slice(0, 256)
    for (const cell of cells) {
      const [, name, value = ''] = PAIR.exec(cell) ?? []
      if (name) set(row, name, unquoted(value))
    }
    table.rows.push(row)
    table.lines.push(line)
  }
  return table
}

/** The W3C extended format, where each `#Fields:` line names the columns of the lines below it. */
function readExtended(text: string, skips: Skips): Table {
  const table: Table = { columns: [], rows: [], lines: [], delimiter: BLANK }
  const set = cellSetter(table)
  let names: string[] = []
  let sign: string | undefined
  for (const [line, content] of linesOf(text)) {
    if (FIELDS.test(content)) {
      names = content
        .replace(FIELDS, '')
        .split(/[\s,;|]+/)
        .filter(Boolean)
      sign = /[,;|]/.exec(content)?.[0]
    }
    if (/^"?#/.test(content) || names.length === 0) continue
    const cells = sign ? content.split(sign) : content.includes('\t') ? content.split('\t') : wordsOf(content)
    if (cells.length !== names.length) {
      skips.add('not as many cells as #Fields names', line)
      continue
    }
    const row: Cell[] = []
    for (const [i, name] of names.entries()) set(row, name, (cells[i] as string).trim())
    table.rows.push(row)
    table.lines.push(line)
  }
  return table
}

/** LTSV: `label:value`, with tabs between. */
function readLabelled(text: string, skips: Skips): Table {
  const table: Table = { columns: [], rows: [], lines: [], delimiter: '\t' }
  const set = cellSetter(table)
  for (const [line, content] of linesOf(text)) {
    const row: Cell[] = []
    const fields = content.split('\t').filter((field) => field.includes(':'))
    if (fields.length < 2) {
      skips.add('no labelled fields', line)
      continue
    }
    for (const field of fields) set(row, field.slice(0, field.indexOf(':')), field.slice(field.indexOf(':') + 1).trim())
    table.rows.push(row)
    table.lines.push(line)
  }
  return table
}
