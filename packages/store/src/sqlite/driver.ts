import { createRequire } from 'node:module'
import { messageOf, TposError } from '@tpos/protocol'

export type Parameter = string | number | null

export interface Statement {
  run(...parameters: Parameter[]): { changes: number | bigint }
  get<Row>(...parameters: Parameter[]): Row | undefined
  all<Row>(...parameters: Parameter[]): Row[]
  iterate<Row>(): Iterable<Row>
  /** Only better-sqlite3 has these two. */
  pluck?(): Statement
  raw?(): Statement
  /** Only later versions of `node:sqlite` have this. */
  setReturnArrays?(isOn: boolean): void
}

/** What `node:sqlite` and better-sqlite3 have in common. */
export interface Database {
  exec(sql: string): unknown
  prepare(sql: string): Statement
  close(): unknown
  /** Takes the place of `BEGIN IMMEDIATE`, where other processes write too. */
  beginWriting?(): void
}

type Driver = new (path: string, options: object) => Database

export const SQLITE_BUSY = 5
export const SQLITE_CORRUPT = 11
export const SQLITE_FULL = 13
export const SQLITE_NOTADB = 26
export const SQLITE_IOERR_WRITE = 778

const CODES: Record<string, number> = { SQLITE_BUSY, SQLITE_CORRUPT, SQLITE_FULL, SQLITE_NOTADB, SQLITE_IOERR_WRITE }

/** The result code of an error from either driver: one of those above, or another number. */
export function codeOf(error: unknown): number {
  const { errcode, code } = Object(error)
  if (typeof errcode === 'number') return errcode === SQLITE_IOERR_WRITE ? errcode : errcode & 0xff
  return CODES[code] ?? CODES[String(code).split('_', 2).join('_')] ?? 0
}

/** Node 22 and 24 warn that `node:sqlite` is experimental, which is not for our users to act on. */
function builtInDriver(): Driver | undefined {
  const { emitWarning } = process
  process.emitWarning = (): void => {}
  try {
    return Object(process.getBuiltinModule('node:sqlite')).DatabaseSync
  } finally {
    process.emitWarning = emitWarning
  }
}

export function connect(path: string, readOnly = false): Database {
  const DatabaseSync = builtInDriver()
  if (DatabaseSync) return new DatabaseSync(path, { readOnly })
  try {
    const BetterSqlite: Driver = createRequire(import.meta.url)('better-sqlite3')
    return new BetterSqlite(path, { readonly: readOnly, timeout: 0 })
  } catch (error) {
    if (/^SQLITE_/.test(Object(error).code)) throw error
    throw new TposError(
      'STORE_FAILED',
      `this Node has no SQLite of its own, and better-sqlite3 did not load: ${messageOf(error).split(/ Tried:|\n/)[0]} ` +
        'Run `npm install better-sqlite3@12`, with install scripts allowed, or use Node 22.13 or later.',
    )
  }
}

/** The first column of the first row. */
export function scalar<T>(db: Database, sql: string): T {
  return Object.values(db.prepare(sql).get<object>() ?? {})[0]
}

/** Prepares a query for one value, which is given without a row around it. */
export function prepareValue<T>(db: Database, sql: string): (...parameters: Parameter[]) => T | undefined {
  const statement = db.prepare(sql)
  if (statement.pluck?.()) return statement.get.bind(statement) as (...parameters: Parameter[]) => T | undefined
  return (...parameters) => {
    const row = statement.get<Record<string, T>>(...parameters)
    for (const column in row) return row[column]
    return undefined
  }
}

/** Prepares a query whose rows are given as arrays. */
export function prepareArrays(db: Database, sql: string): (...parameters: Parameter[]) => unknown[][] {
  const statement = db.prepare(sql)
  statement.raw?.()
  statement.setReturnArrays?.(true)
  return (...parameters) =>
    statement.all<object>(...parameters).map((row) => (Array.isArray(row) ? row : Object.values(row)))
}

export function transact<T>(db: Database, work: () => T): T {
  if (db.beginWriting) db.beginWriting()
  else db.exec('BEGIN IMMEDIATE')
  try {
    const result = work()
    db.exec('COMMIT')
    return result
  } catch (error) {
    try {
      db.exec('ROLLBACK')
    } catch {
      // After some errors SQLite has rolled back by itself.
    }
    throw error
  }
}

/** Runs SQL that takes a lock. False if another connection has that lock. */
export function tryLock(db: Database, sql: string): boolean {
  try {
    db.exec(sql)
    return true
  } catch (error) {
    if (codeOf(error) === SQLITE_BUSY) return false
    throw error
  }
}

const NEVER_SET = new Int32Array(new SharedArrayBuffer(4))

/** Blocks the thread. */
export function pause(ms: number): void {
  Atomics.wait(NEVER_SET, 0, 0, ms)
}

export function prepareAll<Name extends string>(db: Database, sql: Record<Name, string>): Record<Name, Statement> {
  return Object.fromEntries(Object.entries<string>(sql).map(([name, text]) => [name, db.prepare(text)])) as never
}

/** Rows for one turn at a task that has no natural end, so that commits are not held up behind it. */
export const CHUNK = 4096

/** SQLite plans a statement anew for each value of a limit that is a bare parameter. */
export const LIMIT = 'LIMIT ? + 0'

/**
 * The values of an indexed column, by hopping from each to the next. The statement gives the least `value` above its
 * last parameter, which is `below` at first.
 */
export function distinct<T extends string | number>(next: Statement, below: T, ...first: Parameter[]): Widened<T>[] {
  const values: Widened<T>[] = []
  for (;;) {
    const { value } = next.get(...first, values.at(-1) ?? below) as { value: Widened<T> | null }
    if (value === null) return values
    values.push(value)
  }
}

type Widened<T> = T extends string ? string : number
