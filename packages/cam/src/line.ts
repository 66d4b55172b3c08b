// A line carries the frames of one session over any transport, and packs frames sent together into one message.
import { KiB, messageOf, nextTick, queueMicrotask } from '@tpos/protocol'
import { Kind } from './frames.js'

/** A message holds up to this many characters of frames, or else one frame alone. */
export const MAX_BATCH_LENGTH = 64 * KiB

/**
 * What a transport does for a line. A transport also calls `Line.receive` with each message, and `Line.lose` when its
 * connection ends.
 */
export interface Transport {
  send(message: string): void
  /**
   * Closes the connection, behind the messages already sent. `fault` says how the peer broke the protocol, if it did.
   */
  close(fault?: string): void
}

/** Takes what arrives on a line: first the code that opens the session, and then the session. */
export interface LineHandler {
  /** Takes one frame. If this throws, the line is dropped. */
  frame(kind: string, text: string): void
  /** Called after the last frame of each message. */
  delivered?(): void
  lost(why: string): void
}

/** Runs `work` once all promise work is done, so that frames sent together leave together. */
const soon = (work: () => void): void => queueMicrotask(() => nextTick(work))

/** One end of a line. Credit is added up, and goes first in the next message. */
export class Line {
  handler: LineHandler | undefined
  isOpen = true
  private batch = ''
  private credit = 0
  private isFlushing = false

  constructor(private readonly transport: Transport) {}

  readonly send = (kind: Kind, text: string): void => {
    if (!this.isOpen) return
    if (kind === Kind.credit) this.credit += Number(text)
    else {
      if (this.batch.length + text.length > MAX_BATCH_LENGTH) this.flush()
      this.batch += this.batch ? `\n${kind}${text}` : kind + text
    }
    if (this.isFlushing) return
    this.isFlushing = true
    soon(() => {
      this.isFlushing = false
      this.flush()
    })
  }

  close(): void {
    this.flush()
    if (!this.isOpen) return
    this.isOpen = false
    this.transport.close()
  }

  receive(message: unknown): void {
    try {
      if (typeof message !== 'string') throw new Error('a message is not text')
      for (let start = 0; start < message.length && this.isOpen; ) {
        const found = message.indexOf('\n', start)
        const end = found < 0 ? message.length : found
        const kind = message[start] as string
        if (kind !== Kind.heartbeat) this.handler?.frame(kind, message.slice(start + 1, end))
        start = end + 1
      }
    } catch (error) {
      this.lose(`the peer broke the protocol: ${messageOf(error)}`, messageOf(error))
    }
    this.handler?.delivered?.()
  }

  /** Sends the frames that wait, ends the line, and tells the handler that the line is lost. */
  hangUp(why: string): void {
    this.flush()
    this.lose(why)
  }

  lose(why: string, fault?: string): void {
    if (!this.isOpen) return
    this.isOpen = false
    this.transport.close(fault)
    this.handler?.lost(why)
  }

  private flush(): void {
    const { batch, credit } = this
    this.batch = ''
    this.credit = 0
    if (!this.isOpen) return
    const granted = credit > 0 ? Kind.credit + credit : ''
    if (batch || granted) this.transport.send(batch && granted ? `${granted}\n${batch}` : batch || granted)
  }
}
