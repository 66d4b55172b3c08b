import { NodeBuffer } from '../binary.js'
import { createEscapeCounter, type EscapeCounter } from './escape-counter.js'

/** Up to this length, a loop beats the copy into the counter's memory. */
const SHORT_TEXT = 64
/** Small enough to stay in the processor's nearest cache between the copy and the count. */
const CHUNK_CHARACTERS = 12 * 1024
/** Beyond this length, the copy that joining makes costs more than a count of its own. */
const MAX_JOINED_CHARACTERS = 1024
/** The counter reads up to 18 bytes past the end. These bytes add nothing to its count, as Latin-1 or as UTF-16. */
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

  size(text: string): number {
    const isWide = WIDE.test(text)
    let size = text.length + 2
    for (let start = 0, end = 0; start < text.length; start = end) {
      end = start + CHUNK_CHARACTERS
      // Each half of a pair that is split would count as a lone surrogate.
      if (end < text.length && isHighSurrogate(text.charCodeAt(end - 1))) end--
      const chunk = text.slice(start, end)
      if (isWide) size += this.counter.countWide(this.pad(this.bytes.write(chunk, 'utf16le'), WIDE_SPACES))
      else this.bytes.write(chunk, 'latin1')
      size += this.counter.countNarrow(this.pad(chunk.length, NARROW_SPACES))
    }
    return size
  }

  private pad(end: number, spaces: number): number {
    for (let i = 0; i < 20; i += 4) this.view.setInt32(end + i, spaces, true)
    return end
  }
}

/** Made on first use. `null` where there can be none. */
let chunked: ChunkedCounter | null | undefined

/** The bytes of `JSON.stringify(text)` in UTF-8, without writing it. */
export function stringSize(text: string): number {
  if (text.length <= SHORT_TEXT) return countInLoop(text)
  if (chunked === undefined) {
    const counter = NodeBuffer && createEscapeCounter()
    chunked = counter ? new ChunkedCounter(counter) : null
  }
  return chunked ? chunked.size(text) : countInLoop(text)
}

/** The sum of `stringSize` over the texts. Short ones are joined, since each count has a fixed cost. */
export function stringsSize(texts: readonly string[]): number {
  let size = 0
  for (let start = 0, end = 0; start < texts.length; start = end) {
    let characters = 0
    for (; end < texts.length && characters < CHUNK_CHARACTERS; end++) {
      const { length } = texts[end] as string
      if (length > MAX_JOINED_CHARACTERS) break
      characters += length + 1
    }
    // A space keeps lone surrogates from pairing, and stands for one of the two quotes that each further text has.
    size +=
      end > start ? stringSize(texts.slice(start, end).join(' ')) + end - start - 1 : stringSize(texts[end++] as string)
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
