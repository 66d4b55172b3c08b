// Durable mailboxes: opens their readers, and stores the acknowledgements.
import { type Duration, decode, Outstanding } from '@tpos/protocol'
import type { Batcher, Commit, Letter, Store, Verdict } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import { closedError } from '../transaction/refusals.js'
import { OpenMailbox, Reader } from './reader.js'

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

export interface MailboxesNeeds {
  readonly clock: Pick<Clock, 'time'>
  readonly store: Pick<Store, 'letters' | 'cluster'>
  readonly commits: Pick<Batcher<Commit, Verdict>, 'get'>
}

/** Hands out the messages of durable mailboxes, in order, until each message is acknowledged. */
export class Mailboxes {
  private readonly boxes = new Map<string, OpenMailbox>()
  /** Letters that are acknowledged, though the store may still show them. */
  private readonly leaving = new Set<string>()
  private readonly acknowledging = new Outstanding()
  private isStopped = false

  constructor(private readonly needs: MailboxesNeeds) {}

  open(name: string, redeliverMs: number): Reader {
    if (this.isStopped) throw closedError()
    const box = this.boxes.get(name) ?? new OpenMailbox()
    const reader = new Reader(this, name, box, redeliverMs, this.needs.clock.time)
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

  /** Any mailbox may have letters that its readers have not heard of. */
  refreshAll(): void {
    for (const name of this.boxes.keys()) this.arrived(name)
  }

  /** A failure need not be awaited: the message then comes again. */
  acknowledge(name: string, seq: number): Promise<void> {
    this.leaving.add(`${seq} ${name}`)
    const acknowledged = this.acknowledging.track(
      this.needs.commits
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
    return this.needs.store.letters(name, after, PAGE, redeliverMs)
  }

  /** How far each mailbox has been read, for the mailboxes whose readers have run out of letters. */
  cursors(): [name: string, seq: number][] {
    return [...this.boxes].filter(([, box]) => !box.mayHaveMore).map(([name, { cursor }]) => [name, cursor])
  }

  leave(name: string, box: OpenMailbox, reader: Reader): void {
    if (box.readers.delete(reader) && box.readers.size === 0) {
      this.boxes.delete(name)
      this.needs.store.cluster?.leave(name)
    }
    box.wake()
  }

  async stop(): Promise<void> {
    this.isStopped = true
    for (const { readers } of this.boxes.values()) for (const reader of readers) reader.close()
    await this.acknowledging.finished()
  }
}
