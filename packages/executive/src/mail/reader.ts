// The reading side of a mailbox: which letters are handed out, to which reader, and when each comes again.
import type { Time } from '@tpos/link'
import { type Gate, gate, MAX_TIMER_MS } from '@tpos/protocol'
import type { Letter } from '@tpos/store'

const MAX_OUT = 1024

/** What a reader asks of the store's mailboxes. */
interface Source {
  read(name: string, after: number, redeliverMs: number): Promise<Letter[]>
  /** Whether a letter has been acknowledged, though the store may still show it. */
  isLeaving(name: string, seq: number): boolean
  leave(name: string, box: OpenMailbox, reader: Reader): void
}

/** One mailbox, while it has readers. */
export class OpenMailbox {
  readonly readers = new Set<Reader>()
  /** Letters read from the store and not handed out, oldest first. */
  ready: Letter[] = []
  /** Letters handed out and not acknowledged. A redelivery reads a letter's value from the store again. */
  readonly out = new Map<number, { readonly reader: Reader; readonly dueAt: number }>()
  cursor = 0
  mayHaveMore = true
  isReading = false
  change: Gate | undefined

  wake(): void {
    this.change?.resolve()
    this.change = undefined
  }

  /** Takes back the letters that `isDue` picks, and goes back in the store to the oldest of them. */
  recall(isDue: (lease: { reader: Reader; dueAt: number }) => boolean): void {
    for (const [seq, lease] of this.out) {
      if (!isDue(lease)) continue
      this.out.delete(seq)
      this.rewindTo(seq)
    }
  }

  rewindTo(seq: number): void {
    this.cursor = Math.min(this.cursor, seq - 1, (this.ready[0]?.seq ?? Infinity) - 1)
    this.ready = []
    this.mayHaveMore = true
  }
}

/** One consumer of a mailbox. Several readers share the mailbox's messages. */
export class Reader {
  isOpen = true

  constructor(
    private readonly source: Source,
    private readonly name: string,
    private readonly box: OpenMailbox,
    private readonly redeliverMs: number,
    private readonly time: Pick<Time, 'now' | 'after'>,
  ) {}

  /** The oldest message that nobody has in hand, or `undefined` once this reader has been closed. */
  async next(): Promise<Letter | undefined> {
    const { box } = this
    while (this.isOpen) {
      const now = this.time.now()
      if (!box.isReading) box.recall(({ reader, dueAt }) => dueAt <= now || !reader.isOpen)
      const letter = box.out.size < MAX_OUT ? box.ready.shift() : undefined
      if (letter) {
        box.out.set(letter.seq, { reader: this, dueAt: now + this.redeliverMs })
        box.wake()
        return letter
      }
      await (box.ready.length === 0 && box.mayHaveMore && !box.isReading ? this.read() : this.change(now))
    }
    return undefined
  }

  close(): void {
    this.isOpen = false
    this.source.leave(this.name, this.box, this)
  }

  private async read(): Promise<void> {
    const { box } = this
    box.isReading = true
    box.mayHaveMore = false
    try {
      const { cursor } = box
      const letters = await this.source.read(this.name, cursor, this.redeliverMs)
      if (box.cursor < cursor) return
      box.cursor = letters.at(-1)?.seq ?? box.cursor
      box.ready = letters.filter(({ seq }) => !box.out.has(seq) && !this.source.isLeaving(this.name, seq))
      if (letters.length > 0) box.mayHaveMore = true
    } catch (error) {
      box.mayHaveMore = true
      throw error
    } finally {
      box.isReading = false
      box.wake()
    }
  }

  // The timer also keeps the process alive for someone who waits.
  private async change(now: number): Promise<void> {
    const { box } = this
    const dueAt = Math.min(...Array.from(box.out.values(), (lease) => lease.dueAt))
    const timer = this.time.after(Math.min(dueAt - now + 1, MAX_TIMER_MS), () => box.wake())
    box.change ??= gate()
    await box.change.promise
    timer?.cancel()
  }
}
