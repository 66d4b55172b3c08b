import { type Encoded, encodeToSend, formatSize, sizeOf, TposError, utf8Length } from '@tpos/protocol'

/** Counted for each message, so that a flood of empty messages meets the limit too. */
const MESSAGE_OVERHEAD_BYTES = 16

const isSegment = (value: unknown): value is string | Uint8Array =>
  typeof value === 'string' || value instanceof Uint8Array

/** The messages of one transaction, held until it commits. */
export class Output {
  readonly messages: Encoded[] = []
  private segments: (string | Buffer)[] = []
  private segmentBytes = 0
  private messageBytes = 0

  constructor(
    private readonly maxBytes: number,
    private readonly wantsText = false,
  ) {}

  write(segment: unknown): void {
    if (!isSegment(segment)) {
      throw new TposError(
        'BAD_VALUE',
        'a message built with `tx.write` takes only text and bytes. Send other values on their own.',
      )
    }
    if (segment.length === 0 && this.segments.length > 0) return
    this.segmentBytes += typeof segment === 'string' ? utf8Length(segment) : segment.length
    this.check(this.segmentBytes)
    this.segments.push(typeof segment === 'string' ? segment : Buffer.from(segment))
  }

  /** `isStored`: the message is for a mailbox, which keeps text. */
  send(last: unknown, isStored = false): void {
    const message = this.segments.length > 0 ? this.join(last) : last
    const encoded = encodeToSend(message, 'message', this.maxBytes, isStored || this.wantsText)
    this.messageBytes += sizeOf(encoded) + MESSAGE_OVERHEAD_BYTES
    this.check(0)
    this.messages.push(encoded)
  }

  /** Ends a message that was left open, and counts the result against the same limit. */
  close(result: Encoded): void {
    if (this.segments.length > 0) this.send(undefined)
    this.check(sizeOf(result))
  }

  private join(last: unknown): string | Buffer {
    if (last !== undefined) this.write(last)
    const { segments } = this
    this.segments = []
    this.segmentBytes = 0
    if (segments.every((segment) => typeof segment === 'string')) return segments.join('')
    return Buffer.concat(segments.map((segment) => (typeof segment === 'string' ? Buffer.from(segment) : segment)))
  }

  private check(moreBytes: number): void {
    if (this.messageBytes + moreBytes <= this.maxBytes) return
    throw new TposError(
      'TOO_LARGE',
      `output is over the limit of ${formatSize(this.maxBytes)}. Send less, or raise \`maxOutput\`.`,
    )
  }
}
