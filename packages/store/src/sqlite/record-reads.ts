import { ABSENT, type Scan } from '../store.js'
import { type Database, type Parameter, prepareValue } from './driver.js'

/** Brackets, quotes and commas. */
const ROW_BYTES = 6
/** A scan first tries for so many rows in one pass, and is measured beforehand only if there are more. */
const FIRST_TRY_ROWS = 1024
/** In place of a row, says that one pass will not do. No key's JSON holds it raw, and no value's. */
const OVERSIZE = '\x01'

type Query<T> = (...parameters: Parameter[]) => T | null | undefined

interface ScanQueries {
  readonly tryOnce: Query<string>
  readonly measure: Query<number>
  readonly gather: Query<string>
}

/** Reads the `records` table. SQLite builds the text of a scan, which is faster than passing it each row. */
export class RecordReads {
  private readonly select: Query<string>
  private readonly scans: ScanQueries[] = []

  constructor(private readonly db: Database) {
    this.select = prepareValue(db, 'SELECT value FROM records WHERE table_name = ? AND key = ?')
  }

  get(id: string): string {
    const at = id.indexOf('\0')
    return this.select(id.slice(0, at), id.slice(at + 1)) ?? ABSENT
  }

  /** The rows as JSON text, or nothing if they pass `maxBytes`. */
  scan({ table, from, to, limit = Infinity, reverse, maxBytes }: Scan): string | undefined {
    const { tryOnce, measure, gather } = this.queriesFor(to !== undefined, reverse)
    const range = to === undefined ? [table, from] : [table, from, to]
    const few = Math.min(limit, FIRST_TRY_ROWS)
    const text = tryOnce(few < limit ? few : few + 1, Math.floor(maxBytes / Math.max(1, few)), ...range, few)
    if (!text?.includes(OVERSIZE)) return `[${text ?? ''}]`
    const most = Math.min(limit, Math.floor(maxBytes / ROW_BYTES) + 1)
    return (measure(...range, most) ?? 0) > maxBytes ? undefined : `[${gather(...range, most) ?? ''}]`
  }

  private queriesFor(isBounded: boolean, reverse: boolean): ScanQueries {
    const kind = 2 * Number(isBounded) + Number(reverse)
    this.scans[kind] ??= this.prepare(isBounded, reverse)
    return this.scans[kind]
  }

  private prepare(isBounded: boolean, reverse: boolean): ScanQueries {
    // With a bare parameter as the limit, SQLite would prepare the statement anew for each run.
    const rows = `FROM records WHERE table_name = ? AND key >= ? ${isBounded ? 'AND key < ?' : ''}
      ORDER BY key ${reverse ? 'DESC' : ''} LIMIT +?`
    const size = `octet_length(key) + octet_length(value) + ${ROW_BYTES}`
    const row = `concat('[', json_quote(key), ',', value, ']')`
    return {
      tryOnce: prepareValue(
        this.db,
        `SELECT iif(count(*) < ?, group_concat(row), char(1))
         FROM (SELECT iif(${size} > ?, char(1), ${row}) AS row ${rows})`,
      ),
      measure: prepareValue(this.db, `SELECT total(size) FROM (SELECT ${size} AS size ${rows})`),
      gather: prepareValue(this.db, `SELECT group_concat(row) FROM (SELECT ${row} AS row ${rows})`),
    }
  }
}
