import type { Time } from '@tpos/link'
import { type Duration, decode, type Gate, gate, MAX_TIMER_MS } from '@tpos/protocol'
import type { Letter } from '@tpos/store'
import { Outstanding } from '../host/outstanding.js'
import type { Machine } from '../machine.js'
import { closedError } from '../transaction/call.js'

/** A message from a durable mailbox. */
export interface Mail<Value = unknown> {
  /** The same each time that it is delivered. */
  readonly id: string
  readonly value: Value
  /** Removes it from the store. Until then it will be delivered again. */
  ack(): Promise<void>
}

export interface MailboxOptions {
  /** Ends the iteration. */
  signal?: AbortSignal | undefined
  /** A message that is not acknowledged in this time is delivered again. Default `'30s'`. */
  redeliver?: Duration | undefined
}

export const DEFAULT_REDELIVER_MS = 30_000
const PAGE = 128
const MAX_OUT = 1024

/** One mailbox, while it has readers. */
class OpenMailbox {
  readonly readers = new Set<Reader>()
  /** Read from the store and not handed out, oldest first. */
  ready: Letter[] = []
  /** Handed out and not acknowledged. Values are not kept: a redelivery reads them again. */
  readonly out = new Map<number, { readonly reader: Reader; readonly dueAt: number }>()
  cursor = 0
  mayHaveMore = true
  isReading = false
  change: Gate | undefined

  wake(): void {
    this.change?.resolve()
    this.change = undefined
  }

  /** Takes back what `isDue` picks, and goes back in the store to the oldest of it. */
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

/** One consumer of a mailbox. Several share its messages. */
export class Reader {
  isOpen = true

  constructor(
    private readonly mailboxes: Mailboxes,
    private readonly name: string,
    private readonly box: OpenMailbox,
    private readonly redeliverMs: number,
    private readonly time: Time,
  ) {}

  /** The oldest message that nobody has in hand, or `undefined` once it has been closed. */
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
    this.mailboxes.leave(this.name, this.box, this)
  }

  private async read(): Promise<void> {
    const { box } = this
    box.isReading = true
    box.mayHaveMore = false
    try {
      const { cursor } = box
      const letters = await this.mailboxes.read(this.name, cursor, this.redeliverMs)
      if (box.cursor < cursor) return
      box.cursor = letters.at(-1)?.seq ?? box.cursor
      box.ready = letters.filter(({ seq }) => !box.out.has(seq) && !this.mailboxes.isLeaving(this.name, seq))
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

/** Hands out the messages of durable mailboxes, in order, until each is acknowledged. */
export class Mailboxes {
  private readonly boxes = new Map<string, OpenMailbox>()
  /** Acknowledged, though the store may still show them. */
  private readonly leaving = new Set<string>()
  private readonly acknowledging = new Outstanding()
  private isStopped = false

  constructor(private readonly machine: Machine) {}

  open(name: string, redeliverMs: number): Reader {
    if (this.isStopped) throw closedError()
    const box = this.boxes.get(name) ?? new OpenMailbox()
    const reader = new Reader(this, name, box, redeliverMs, this.machine.clock.time)
    this.boxes.set(name, box)
    box.readers.add(reader)
    return reader
  }

  async *iterate(name: string, signal: AbortSignal | undefined, redeliverMs: number): AsyncIterableIterator<Mail> {
    if (signal?.aborted) return
    const reader = this.open(name, redeliverMs)
    const close = (): void => reader.close()
    signal?.addEventListener('abort', close)
    try {
      for (let letter = await reader.next(); letter; letter = await reader.next()) {
        const { seq, value } = letter
        yield { id: `${seq}`, value: decode(value), ack: () => this.acknowledge(name, seq) }
      }
    } finally {
      signal?.removeEventListener('abort', close)
      close()
    }
  }

  arrived(name: string): void {
    const box = this.boxes.get(name)
    if (!box) return
    box.mayHaveMore = true
    box.wake()
  }

  /** A failure need not be awaited: the message then comes again. */
  acknowledge(name: string, seq: number): Promise<void> {
    this.leaving.add(`${seq} ${name}`)
    const acknowledged = this.acknowledging.track(
      this.machine.commits
        .get({ acknowledges: { mailbox: name, seq } })
        .then(
          () => {
            const box = this.boxes.get(name)
            if (!box) return
            if (!box.out.delete(seq)) box.ready = box.ready.filter((letter) => letter.seq !== seq)
            box.wake()
          },
          (error) => {
            const box = this.boxes.get(name)
            box?.rewindTo(seq)
            box?.wake()
            throw error
          },
        )
        .finally(() => this.leaving.delete(`${seq} ${name}`)),
    )
    acknowledged.catch(() => {})
    return acknowledged
  }

  isLeaving(name: string, seq: number): boolean {
    return this.leaving.has(`${seq} ${name}`)
  }

  read(name: string, after: number, redeliverMs: number): Promise<Letter[]> {
    return this.machine.store.letters(name, after, PAGE, redeliverMs)
  }

  /** How far each mailbox has been read, of those whose readers have run out. */
  cursors(): [name: string, seq: number][] {
    return [...this.boxes].filter(([, box]) => !box.mayHaveMore).map(([name, { cursor }]) => [name, cursor])
  }

  leave(name: string, box: OpenMailbox, reader: Reader): void {
    if (box.readers.delete(reader) && box.readers.size === 0) {
      this.boxes.delete(name)
      this.machine.store.cluster?.leave(name)
    }
    box.wake()
  }

  async stop(): Promise<void> {
    this.isStopped = true
    for (const { readers } of this.boxes.values()) for (const reader of readers) reader.close()
    await this.acknowledging.finished()
  }
}
