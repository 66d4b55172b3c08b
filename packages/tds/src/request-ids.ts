import { createHash } from 'node:crypto'
import type { Numbered } from '@tpos/executive'

/** The stored replies of a client are deleted this many at a time. */
const FORGET_EVERY = 64

const idPrefixOf = (clientKey: string): string =>
  `t${createHash('sha256').update(clientKey).digest('hex').slice(0, 24)}`

/** The id under which a client's logon is stored. It sorts after the ids of the client's requests, so it is not deleted with those. */
export const logonIdOf = (clientKey: string): string => `${idPrefixOf(clientKey)}zlogon`

/**
 * Turns the numbers of one client's requests into their ids in the store. A request commits under its id, so a resend
 * can be looked up even by a server that has restarted, or by another node.
 */
export class RequestIds {
  private readonly idPrefix: string
  private highest: number
  /** The client has the reply to every request below this number. */
  private low = 0
  /** The stored replies below this number have been deleted. */
  private forgotten = 0

  constructor(
    clientKey: string,
    /** Requests up to this number may have run, although this server holds no reply to them. */
    private unknownTo: number,
  ) {
    this.highest = unknownTo
    this.idPrefix = idPrefixOf(clientKey)
  }

  noteStarted(n: number): void {
    this.highest = Math.max(this.highest, n)
  }

  noteAnsweredBelow(low: number): void {
    this.low = Math.max(this.low, Math.min(low, this.highest + 1))
  }

  /** The client may have sent the requests up to this number to another node. */
  noteSentElsewhere(sent: number): void {
    this.unknownTo = Math.max(this.unknownTo, sent)
  }

  /** The replies kept in memory have been given up, so a resend of any request so far must look in the store. */
  noteRepliesDropped(): void {
    this.unknownTo = this.highest
  }

  mayHaveRun(n: number): boolean {
    return n <= this.unknownTo
  }

  idOf(n: number): string {
    return this.idPrefix + n.toString(36).padStart(11, '0')
  }

  /** The id for a request's commit. Now and then the commit also deletes the stored replies that the client has. */
  numbered(n: number): Numbered {
    if (this.low < this.forgotten + FORGET_EVERY) return { id: this.idOf(n), forgets: undefined }
    this.forgotten = this.low
    return { id: this.idOf(n), forgets: [this.idPrefix, this.idOf(Math.min(n, this.low))] }
  }
}
