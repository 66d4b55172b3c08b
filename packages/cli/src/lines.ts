import { isUtf8 } from 'node:buffer'
import { formatSize, MiB } from '@tpos/protocol'

const MAX_LINE_BYTES = 32 * MiB

/** A line of input by its number in the file: its text, or why it has none. */
export type Line = { readonly number: number } & (
  | { readonly text: string }
  | { readonly code: 'TOO_LARGE' | 'INVALID_INPUT'; readonly problem: string }
)

const LF = 0x0a
const CR = 0x0d
const SNIFF_BYTES = 4

/** The lines of a file in UTF-8 or UTF-16, ended by LF, CRLF or CR. They come in groups, as they are read. */
export async function* readLines(source: AsyncIterable<Buffer>): AsyncGenerator<Line[]> {
  let parts: Buffer[] = []
  let length = 0
  let number = 0
  let afterCr = false

  function add(part: Buffer): void {
    length += part.length
    if (length > MAX_LINE_BYTES) parts = []
    else parts.push(part)
  }

  function finish(): Line {
    const bytes = parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts)
    const tooLong = length > MAX_LINE_BYTES
    parts = []
    length = 0
    number++
    if (tooLong) return { number, code: 'TOO_LARGE', problem: `is longer than ${formatSize(MAX_LINE_BYTES)}` }
    if (isUtf8(bytes)) return { number, text: bytes.toString() }
    return { number, code: 'INVALID_INPUT', problem: 'is not valid UTF-8 or UTF-16. Save the file as UTF-8' }
  }

  for await (const chunk of toUtf8(source)) {
    const lines: Line[] = []
    let start = 0
    for (let i = 0; i < chunk.length; i++) {
      const byte = chunk[i]
      if (byte === CR || byte === LF) {
        if (byte === CR || !afterCr) {
          add(chunk.subarray(start, i))
          lines.push(finish())
        }
        start = i + 1
      }
      afterCr = byte === CR
    }
    if (start < chunk.length) add(chunk.subarray(start))
    yield lines
  }
  if (length > 0) yield [finish()]
}

async function* toUtf8(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0)
  let encoding: Encoding | undefined
  for await (const chunk of source) {
    held = held.length > 0 ? Buffer.concat([held, chunk]) : chunk
    // A program that answers a prompt may write one short line, and then wait.
    const isShortLine = held.at(-1) === LF && !held.includes(0)
    if (!encoding && held.length < SNIFF_BYTES && !isShortLine) continue
    encoding ??= sniff(held)
    const [converted, rest] = encoding === 'utf-8' ? [held, Buffer.alloc(0)] : fromUtf16(held, encoding)
    held = rest
    yield converted
  }
  if (held.length === 0) return
  encoding ??= sniff(held)
  const [converted, rest] = encoding === 'utf-8' ? [held, Buffer.alloc(0)] : fromUtf16(held, encoding)
  yield rest.length > 0 ? Buffer.concat([converted, NOT_UTF8]) : converted
}

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be'

/** Stands for broken UTF-16, so that its line is refused like any other undecodable one. */
const NOT_UTF8 = Buffer.from([0xff])

/** By the byte-order mark or, without one, by the zero half of the first character. */
function sniff([a, b, c, d]: Buffer): Encoding {
  if ((a === 0 && b === 0) || (c === 0 && d === 0))
    throw new Error('the input is UTF-32, or not text. Save it as UTF-8.')
  if ((a === 0xff && b === 0xfe) || b === 0) return 'utf-16le'
  return (a === 0xfe && b === 0xff) || a === 0 ? 'utf-16be' : 'utf-8'
}

/** Converts the whole characters, and gives back the bytes of an unfinished one. */
function fromUtf16(bytes: Buffer, encoding: Encoding): [converted: Buffer, rest: Buffer] {
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1))
  const text = (encoding === 'utf-16be' ? units.swap16() : units).toString('utf16le').replace(/[\ud800-\udbff]$/, '')
  const pieces = text.split(/\p{Surrogate}/u).flatMap((piece) => [NOT_UTF8, Buffer.from(piece)])
  return [Buffer.concat(pieces.slice(1)), bytes.subarray(text.length * 2)]
}
