import type { Retention } from '../retention.js'
import { connect, type Database, prepareValue } from './driver.js'
import type { Guest } from './engine.js'
import { OpenFile, type StoreFile } from './file.js'
import { checkFormat, checkVersion, refusal, sizeOf } from './file-checks.js'
import { hasOwner } from './lock.js'
import { BUSY_MS } from './log.js'
import { MIGRATIONS } from './migrations.js'
import { locate, prepare, SETTINGS } from './prepare-file.js'

/** Opens a store for a producer, creating it if need be. `defaults` hold until an executive has opened the store. */
export function openGuestFile(given: string, warn: (message: string) => void, defaults: Retention): StoreFile {
  const path = locate(given, 'producer', warn)
  const db = prepareOrJoin(path)
  try {
    const guest = guestOf(db, path, defaults)
    return Object.assign(new OpenFile(db, path, 'producer', warn), { guest })
  } catch (error) {
    db.close()
    throw error
  }
}

function prepareOrJoin(path: string): Database {
  try {
    return prepare(path, 'producer')
  } catch (error) {
    if (Object(error).code !== 'STORE_LOCKED') throw error
  }
  if (sizeOf(path) === 0) throw refusal(path, 'is missing, though an executive has its lock. Restart that executive.')
  const db = connect(path)
  try {
    db.exec(`PRAGMA busy_timeout = ${BUSY_MS}`)
    const format = checkFormat(path, db)
    if (format < MIGRATIONS.length)
      throw refusal(
        path,
        `has format ${format}, and the executive of an older tpos has it open. Upgrade that executive before you start a producer.`,
      )
    db.exec(SETTINGS)
    return db
  } catch (error) {
    db.close()
    throw error
  }
}

function guestOf(db: Database, path: string, defaults: Retention): Guest {
  const version = prepareValue<number>(db, 'PRAGMA user_version')
  const retention = db.prepare('SELECT coalesce(ended_ms, ?) AS endedMs, coalesce(failed_ms, ?) AS failedMs FROM owner')
  return {
    readTerms(): Retention {
      checkVersion(path, version() as number)
      return retention.get<Retention>(defaults.endedMs, defaults.failedMs) ?? defaults
    },
    hasExecutive: () => hasOwner(path),
  }
}
