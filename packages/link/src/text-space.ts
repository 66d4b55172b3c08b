// Carries long strings between threads in shared memory, which is cheaper than a message.
import { type Encoded, KiB, MiB } from '@tpos/protocol'

/** Pages that are never written take no memory. */
const CAPACITY = 8 * MiB
const HEADER_BYTES = 8
/** A shorter string goes in the message, where it costs less than a call into Node. */
const MIN_LENGTH = 2 * KiB
/** V8 answers this without looking at a string that it keeps in one byte for each character. */
const WIDE = /[\u0100-\uffff]/

/** A value on its way. For each string that was taken out: its index, its start and end, and whether it is wide. */
type Parted = Extract<Encoded, { strings: string[] }> & { readonly places?: number[] }

/** Whether a value on its way has so much text in the space that to take it out costs more than waking a thread. */
export function isLong(value: Encoded): boolean {
  const places = typeof value === 'string' ? undefined : (value as Parted).places
  return places !== undefined && (places.at(-2) as number) - (places[1] as number) >= 128 * KiB
}

/**
 * Shared memory through which the long strings of values go one way between two threads. A message would take fresh
 * pages for each string, and to touch those pages costs several times as much as the copying. What does not fit stays
 * in the message.
 */
export class TextSpace {
  private readonly bytes: Buffer
  /** How many values the reader has taken. */
  private readonly taken: Int32Array
  private given = 0
  private end = HEADER_BYTES

  constructor(readonly memory: SharedArrayBuffer = new SharedArrayBuffer(CAPACITY)) {
    this.bytes = Buffer.from(memory)
    this.taken = new Int32Array(memory, 0, 1)
  }

  /** Forgets the values that the reader has not taken, and now never will. */
  clear(): void {
    if (this.end > HEADER_BYTES) this.given = Atomics.load(this.taken, 0)
  }

  /** Gives what to send in the value's place. The space is used again once the reader has taken every value. */
  put(value: Encoded): Encoded {
    if (typeof value === 'string' || !('strings' in value)) return value
    if (Atomics.load(this.taken, 0) === this.given) this.end = HEADER_BYTES
    let strings: string[] | undefined
    const places: number[] = []
    for (let i = 0; i < value.strings.length; i++) {
      const text = value.strings[i] as string
      if (text.length < MIN_LENGTH || this.end + text.length > CAPACITY) continue
      const isWide = WIDE.test(text)
      const start = this.end
      const end = start + (isWide ? 2 : 1) * text.length
      if (end > CAPACITY) continue
      this.bytes.write(text, start, isWide ? 'utf16le' : 'latin1')
      this.end = end + (end % 2)
      strings ??= value.strings.slice()
      strings[i] = ''
      places.push(i, start, end, Number(isWide))
    }
    if (!strings) return value
    this.given = (this.given + 1) | 0
    return { ...value, strings, places } as Parted
  }

  /** Puts the strings of a value that has arrived back in. */
  take(value: Encoded): void {
    if (typeof value === 'string') return
    const { places, strings } = value as Parted
    if (!places) return
    for (let i = 0; i < places.length; i += 4)
      strings[places[i] as number] = this.bytes.toString(
        places[i + 3] ? 'utf16le' : 'latin1',
        places[i + 1],
        places[i + 2],
      )
    places.length = 0
    Atomics.add(this.taken, 0, 1)
  }
}
