// The peer for work on records: a processor's own handlers, run in turn on better-sqlite3 in the calling thread.
import Database from 'better-sqlite3'

const AFTER_EVERY_KEY = '\u{10ffff}'

/**
 * A handler's first write begins a transaction, and the handler's return commits it with one sync. Reads before that
 * are each on their own, unless `wrapped` puts BEGIN and COMMIT around every handler. Await one call before the next.
 * The default of `checkpointPages` is SQLite's own.
 */
export function openLoop(file, { keywords }, { wrapped = false, synchronous = 'FULL', checkpointPages = 1000 } = {}) {
  const db = new Database(file)
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = ${synchronous}; PRAGMA fullfsync = ON;
    PRAGMA wal_autocheckpoint = ${checkpointPages};
    CREATE TABLE IF NOT EXISTS records (
      table_name TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (table_name, key)
    ) WITHOUT ROWID`)
  const [begin, commit, rollback] = ['BEGIN', 'COMMIT', 'ROLLBACK'].map((sql) => db.prepare(sql))
  const select = db.prepare('SELECT value FROM records WHERE table_name = ? AND key = ?').pluck()
  const upsert = db.prepare('INSERT INTO records VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value')
  const remove = db.prepare('DELETE FROM records WHERE table_name = ? AND key = ?')
  // With a bare parameter as its LIMIT, SQLite would prepare the statement again for every scan.
  const [forwards, backwards] = ['ASC', 'DESC'].map((direction) =>
    db
      .prepare(
        `SELECT key, value FROM records WHERE table_name = ? AND key >= ? AND key < ? ORDER BY key ${direction} LIMIT +?`,
      )
      .raw(),
  )

  let isOpen = false
  function open() {
    if (!isOpen) begin.run()
    isOpen = true
  }

  const tx = {
    get(table, key) {
      const text = select.get(table, key)
      return text === undefined ? undefined : JSON.parse(text)
    },
    scan(table, { prefix = '', from = prefix, to = prefix + AFTER_EVERY_KEY, limit = -1, reverse } = {}) {
      const rows = (reverse ? backwards : forwards).all(table, from, to, limit)
      for (const row of rows) row[1] = JSON.parse(row[1])
      return rows
    },
    put(table, key, value) {
      open()
      upsert.run(table, key, JSON.stringify(value))
    },
    delete(table, key) {
      open()
      remove.run(table, key)
    },
    abort(message) {
      throw Object.assign(new Error(message), { code: 'ABORTED' })
    },
  }

  return {
    async call(keyword, input) {
      if (wrapped) open()
      try {
        const result = await keywords[keyword](input, tx)
        if (isOpen) commit.run()
        return result
      } catch (error) {
        if (db.inTransaction) rollback.run()
        throw error
      } finally {
        isOpen = false
      }
    },
    close: () => db.close(),
  }
}
