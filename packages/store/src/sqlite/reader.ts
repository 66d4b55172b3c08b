import { statSync } from 'node:fs'
import { KiB } from '@tpos/protocol'
import type { Scan, SharedFile } from '../store.js'
import { connect, prepareValue, type Statement } from './driver.js'
import { RecordReads } from './record-reads.js'

/**
 * A connection of its own to a store that an executive has open. SQLite shows a commit to other
 * connections only after its sync, so all that this one reads is durable. Any method may throw.
 */
export class FileReader {
  private readonly reads: RecordReads
  private readonly start: Statement
  private readonly finish: Statement
  private readonly version: () => number | undefined

  constructor({ path, inode }: SharedFile, cacheBytes: number) {
    const db = connect(path, true)
    try {
      if (statSync(path).ino !== inode) throw new Error('the file has been replaced')
      db.exec(`PRAGMA cache_size = ${-Math.ceil(cacheBytes / KiB)}`)
      this.reads = new RecordReads(db)
      this.start = db.prepare('BEGIN')
      this.finish = db.prepare('COMMIT')
      this.version = prepareValue(db, 'PRAGMA data_version')
    } catch (error) {
      db.close()
      throw error
    }
  }

  /** Takes a snapshot. Gives a number above 0, the same as for the last only if nothing was committed between them. */
  begin(): number {
    this.start.run()
    return (this.version() as number) + 1
  }

  /** Until this is called, no checkpoint can pass the snapshot. */
  end(): void {
    this.finish.run()
  }

  /** A record's value, or the text of a scan's rows. Nothing if those are too large. */
  read(query: string | Scan): string | undefined {
    return typeof query === 'string' ? this.reads.get(query) : this.reads.scan(query)
  }
}
