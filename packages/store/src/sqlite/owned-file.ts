import { show } from '@tpos/protocol'
import type { Retention } from '../retention.js'
import { connect, type Database, scalar, transact } from './driver.js'
import { OpenFile, type StoreFile } from './file.js'
import { checkFormat } from './file-checks.js'
import { IN_MEMORY } from './location.js'
import { LOCK_WATCH_MS, Lock } from './lock.js'
import { migrate } from './migrations.js'
import { locate, prepare } from './prepare-file.js'

const OPENS = 'SELECT opens FROM owner'

/** Opens a store for this executive alone, creating it if need be. Producers will go by `retention`. */
export function openFile(given: string, warn: (message: string) => void = () => {}, retention?: Retention): StoreFile {
  if (given === IN_MEMORY) {
    const db = connect(IN_MEMORY)
    migrate(db)
    return { db, checkInPlace: () => {}, trimLog: () => {}, close: () => db.close() }
  }
  const path = locate(given, 'executive', warn)
  const db = prepare(path, 'executive')
  let lock: Lock | undefined
  try {
    lock = new Lock(path, 'owner')
    // A newer release may have upgraded the file between the two locks.
    checkFormat(path, db)
    return new OwnedFile(db, path, warn, lock, retention)
  } catch (error) {
    db.close()
    lock?.close()
    throw error
  }
}

/** Sees to it that an open store still has this executive as its only owner. */
class OwnedFile extends OpenFile {
  private readonly watch: NodeJS.Timeout
  /** Every executive adds one to this count in the file, and no producer does. */
  private opens: number
  private hasSigned = false
  private isLost = false

  constructor(
    db: Database,
    path: string,
    private readonly warn: (message: string) => void,
    private lock: Lock,
    private readonly retention: Retention | undefined,
  ) {
    super(db, path, 'executive', warn)
    this.opens = scalar(db, OPENS)
    // On a full disk the store still opens, for reads.
    this.checkQuietly()
    this.watch = setInterval(() => this.checkQuietly(true), LOCK_WATCH_MS).unref()
  }

  override checkInPlace(): void {
    super.checkInPlace()
    if (!this.isLost && !this.lock.isInPlace) this.retake()
    if (this.isLost) throw this.refusal('had its -lock file deleted or replaced, and another program has used it since')
    if (!this.hasSigned) this.sign()
  }

  override close(): void {
    clearInterval(this.watch)
    this.log.empty()
    super.close()
    this.lock.close()
  }

  private checkQuietly(onlyIfUnlocked = false): void {
    try {
      if (!onlyIfUnlocked || !this.lock.isInPlace) this.checkInPlace()
    } catch {
      // The next write makes the same check, and reports its failure.
    }
  }

  private sign(): void {
    const { db, retention } = this
    const update = db.prepare('UPDATE owner SET opens = ?, ended_ms = ?, failed_ms = ?')
    transact(db, () => update.run(this.opens + 1, retention?.endedMs ?? null, retention?.failedMs ?? null))
    this.opens++
    this.hasSigned = true
  }

  /** What this executive remembers of jobs and records is out of date if another has had the store, even for a moment. */
  private retake(): void {
    const { path } = this.shared
    let lock: Lock
    try {
      lock = new Lock(path, 'owner')
    } catch (error) {
      this.isLost = Object(error).code === 'STORE_LOCKED'
      if (this.isLost) return
      throw error
    }
    try {
      checkFormat(path, this.db)
      this.isLost = scalar(this.db, OPENS) !== this.opens
      if (this.isLost) return
      ;[this.lock, lock] = [lock, this.lock]
    } finally {
      lock.close()
    }
    this.warn(
      `${show(`${path}-lock`)} was deleted or replaced, and tpos has locked it again. Leave that file alone: it keeps a second executive out.`,
    )
  }
}
