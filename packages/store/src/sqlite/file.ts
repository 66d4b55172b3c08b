import { statSync } from 'node:fs'
import { show, TposError } from '@tpos/protocol'
import type { SharedFile } from '../store.js'
import { type Database, prepareValue } from './driver.js'
import type { Guest } from './engine.js'
import { Log } from './log.js'
import { WriteTurns } from './write-turns.js'

export interface StoreFile {
  readonly db: Database
  /** Absent for a store in memory. */
  readonly shared?: SharedFile
  /** Set for a producer. */
  readonly guest?: Guest
  /** Whether another connection has committed since the last call. It never throws. */
  hasForeignWrite?(): boolean
  /** Call before a commit. Throws if the file has been deleted or replaced, or has had another owner. */
  checkInPlace(): void
  /** Call between commits. It never throws. */
  trimLog(): void
  close(): void
}

/** A connection that writes to a store's file, beside those of other processes. */
export class OpenFile implements StoreFile {
  readonly db: Database
  readonly shared: SharedFile
  readonly log: Log
  private readonly turns: WriteTurns
  private readonly logInode: number | undefined
  /** Changes only when another connection commits. */
  private readonly dataVersion: () => number | undefined
  private seenVersion: number | undefined

  constructor(
    connection: Database,
    path: string,
    private readonly role: 'executive' | 'producer',
    warn: (message: string) => void,
  ) {
    this.shared = { path, inode: statSync(path).ino }
    this.dataVersion = prepareValue(connection, 'PRAGMA data_version')
    this.seenVersion = this.dataVersion()
    this.turns = new WriteTurns(connection, path, role === 'producer')
    this.log = new Log(connection, path, warn, this.turns)
    this.logInode = this.log.look()
    this.db = {
      exec: (sql) => connection.exec(sql),
      prepare: (sql) => connection.prepare(sql),
      close: () => connection.close(),
      beginWriting: () => this.turns.begin(),
    }
  }

  hasForeignWrite(): boolean {
    try {
      this.turns.lookForFile()
      const before = this.seenVersion
      this.seenVersion = this.dataVersion()
      return this.seenVersion !== before
    } catch {
      // The next request meets the same trouble, and reports it.
      return false
    }
  }

  checkInPlace(): void {
    const { path, inode } = this.shared
    if (statSync(path, { throwIfNoEntry: false })?.ino !== inode || this.log.look() !== this.logInode)
      throw this.refusal('has been deleted, moved or replaced while open')
  }

  trimLog(): void {
    this.log.trim()
  }

  close(): void {
    this.turns.close()
    this.db.close()
  }

  refusal(what: string): TposError {
    return new TposError(
      'STORE_FAILED',
      `the store ${show(this.shared.path)} ${what}. This did not commit. Restart the ${this.role}.`,
    )
  }
}
