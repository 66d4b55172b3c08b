import { NodeBuffer } from '../binary.js'
import { createEscapeCounter, type EscapeCounter, NARROW_START } from './escape-counter.js'

/** Up to this length, a loop beats the copy into the counter's memory. */
const SHORT_TEXT = 64
/** Small enough to stay in the processor's nearest cache between the copy and the count. */
const CHUNK_CHARACTERS = 8 * 1024
/** Beyond this length, the copy that joining makes costs more than a count of its own. */
const MAX_JOINED_CHARACTERS = 1024
/** The counter reads past the end. These bytes add nothing to its count, as Latin-1 or as UTF-16. */
const [NARROW_SPACES, WIDE_SPACES] = [0x20202020, 0x00200020]

/** V8 answers this without looking at a string that it keeps in one byte for each character. */
const WIDE = /[\u0100-\uffff]/

const ASCII_SIZES = Uint8Array.from({ length: 128 }, (_, code) => JSON.stringify(String.fromCharCode(code)).length - 2)

const isHighSurrogate = (code: number): boolean => (code & 0xfc00) === 0xd800

class ChunkedCounter {
  private readonly bytes: Buffer
  private readonly view: DataView

  constructor(private readonly counter: EscapeCounter) {
    this.bytes = Buffer.from(counter.memory.buffer)
    this.view = new DataView(counter.memory.buffer)
  }

  /** The wide way is right for any text, and the narrow way takes half the time. */
  size(text: string, isWide: boolean): number {
    let size = text.length + 2
    for (let start = 0, end = 0; start < text.length; start = end) {
      end = start + CHUNK_CHARACTERS
      // Each half of a pair that is split would count as a lone surrogate.
      if (end < text.length && isHighSurrogate(text.charCodeAt(end - 1))) end--
      const chunk = text.slice(start, end)
      if (isWide) {
        const length = this.bytes.write(chunk, 0, 'utf16le')
        this.pad(length, WIDE_SPACES)
        size += this.counter.countWide(length)
      } else {
        this.bytes.write(chunk, NARROW_START, 'latin1')
        this.pad(NARROW_START + chunk.length, NARROW_SPACES)
      }
      size += this.counter.countNarrow(chunk.length)
    }
    return size
  }

  private pad(end: number, spaces: number): void {
    for (let i = 0; i < 32; i += 4) this.view.setInt32(end + i, spaces, true)
  }
}

/** Made on first use. `null` where there can be none. */
let chunked: ChunkedCounter | null | undefined

/** The bytes of `JSON.stringify(text)` in UTF-8, without writing it. */
export function stringSize(text: string, mayBeWide?: boolean): number {
  if (text.length <= SHORT_TEXT) return countInLoop(text)
  if (chunked === undefined) {
    const counter = NodeBuffer && createEscapeCounter()
    chunked = counter ? new ChunkedCounter(counter) : null
  }
  return chunked ? chunked.size(text, mayBeWide ?? WIDE.test(text)) : countInLoop(text)
}

/** The sum of `stringSize` over the texts. Short ones are joined, since each count has a fixed cost. */
export function stringsSize(texts: readonly string[]): number {
  let size = 0
  let mayBeWide = false
  for (let start = 0, end = 0; start < texts.length; start = end) {
    let characters = 0
    for (; end < texts.length && characters < CHUNK_CHARACTERS; end++) {
      const { length } = texts[end] as string
      if (length > MAX_JOINED_CHARACTERS) break
      characters += length + 1
    }
    // A space keeps lone surrogates from pairing, and stands for one of the two quotes that each further text has.
    const text = end > start ? texts.slice(start, end).join(' ') : (texts[end++] as string)
    // After one wide text more are likely, and looking for the first wide character of each costs as much as the count.
    mayBeWide ||= WIDE.test(text)
    size += stringSize(text, mayBeWide) + end - start - 1
  }
  return size
}

function countInLoop(text: string): number {
  const { length } = text
  let size = 2
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i)
    if (code < 0x80) size += ASCII_SIZES[code] as number
    else if (code < 0x800) size += 2
    else if ((code & 0xf800) !== 0xd800) size += 3
    else if (isHighSurrogate(code) && i + 1 < length && (text.charCodeAt(i + 1) & 0xfc00) === 0xdc00) {
      size += 4
      i++
    } else size += 6
  }
  return size
}
