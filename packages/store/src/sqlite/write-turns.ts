import { existsSync, statSync } from 'node:fs'
import { connect, type Database, pause, tryLock } from './driver.js'
import { followLinks } from './location.js'
import { BUSY_MS } from './log.js'

/** How long a writer waits for its turn before it goes without. Whoever has the turn may have been stopped. */
const TURN_MS = 1000
/** Between tries: for the turn, which many may want, and for SQLite's lock, which the store is idle without. */
const TURN_POLL_MS = 1
const LOCK_POLL_MS = 0.1
const LONG_WAIT_MS = 1000
const SLOWEST_POLL_MS = 5

const turnFile = (path: string): string => `${path}-turn`

export function hasHadProducer(given: string): boolean {
  try {
    return existsSync(given) && existsSync(turnFile(followLinks(given)))
  } catch {
    return false
  }
}

/** Tries until `attempt` succeeds or `ms` have passed, less often once the wait is long. */
function poll(attempt: () => boolean, everyMs: number, ms: number): boolean {
  for (const start = performance.now(); !attempt(); ) {
    const waitedMs = performance.now() - start
    if (waitedMs > ms) return false
    pause(waitedMs < LONG_WAIT_MS ? everyMs : SLOWEST_POLL_MS)
  }
  return true
}

/**
 * Shares SQLite's write lock among processes. SQLite keeps no queue, so a writer that commits without a break would
 * keep the lock for ever. Here a writer first takes the turn, which is a lock on a file of its own, and keeps that until
 * it has SQLite's lock. So the writer that has just committed cannot get ahead of the one that was waiting.
 *
 * The first producer makes the file, and until then an executive pays nothing. Turns only make things fair: without
 * them every commit is just as safe.
 */
export class WriteTurns {
  private turn: Database | undefined
  private inode: number | undefined

  constructor(
    private readonly db: Database,
    private readonly path: string,
    private readonly makesFile: boolean,
  ) {
    this.lookForFile()
  }

  /** Notices that the file has appeared, or has been replaced. */
  lookForFile(): void {
    const file = turnFile(this.path)
    const inode = statSync(file, { throwIfNoEntry: false })?.ino
    if (inode === undefined ? !this.makesFile : inode === this.inode) return
    this.close()
    try {
      this.turn = connect(file)
      this.inode = statSync(file).ino
      this.turn.exec('PRAGMA journal_mode = MEMORY')
    } catch {
      this.close()
    }
  }

  /** Begins a transaction that writes. */
  begin(): void {
    const { db } = this
    if (!this.turn) {
      db.exec('BEGIN IMMEDIATE')
      return
    }
    // SQLite's own wait sleeps for up to 100 ms at a time, and the store would be idle for most of that.
    db.exec('PRAGMA busy_timeout = 0')
    try {
      this.during(() => poll(() => tryLock(db, 'BEGIN IMMEDIATE'), LOCK_POLL_MS, BUSY_MS) || db.exec('BEGIN IMMEDIATE'))
    } finally {
      db.exec(`PRAGMA busy_timeout = ${BUSY_MS}`)
    }
  }

  /** Keeps other writers from starting while `work` runs. */
  during<T>(work: () => T): T {
    const hasTurn = this.take()
    try {
      return work()
    } finally {
      if (hasTurn) this.giveUp()
    }
  }

  close(): void {
    this.turn?.close()
    this.turn = undefined
  }

  private take(): boolean {
    const { turn } = this
    try {
      return turn !== undefined && poll(() => tryLock(turn, 'BEGIN IMMEDIATE'), TURN_POLL_MS, TURN_MS)
    } catch {
      this.close()
      return false
    }
  }

  private giveUp(): void {
    try {
      this.turn?.exec('ROLLBACK')
    } catch {
      this.close()
    }
  }
}
