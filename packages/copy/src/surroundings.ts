import { systemTime, type Time } from '@tpos/link'
import { FileReader, type SharedFile } from '@tpos/store'

export type Reader = Pick<FileReader, 'begin' | 'end' | 'read'>

/** What the transactions in a copy use of the machine. A simulation supplies its own. */
export interface Surroundings {
  readonly time: Time
  /** Connects to the store's file. Connecting may throw. */
  openReader(file: SharedFile, cacheBytes: number): Reader
}

export const systemSurroundings: Surroundings = {
  time: systemTime,
  openReader: (file, cacheBytes) => new FileReader(file, cacheBytes),
}
