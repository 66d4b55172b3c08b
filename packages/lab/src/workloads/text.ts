import { readFile, stat } from 'node:fs/promises'
import { gunzipSync } from 'node:zlib'
import { formatSize, MiB, messageOf, show, TposError } from '@tpos/protocol'

const MAX_BYTES = 256 * MiB

export const STDIN = '-'

export function badInput(message: string): TposError {
  return new TposError('INVALID_INPUT', message)
}

/** A file's text, unzipped if need be, with line feeds for all line ends. `notes` hears of a guess at its encoding. */
export async function readText(path: string, encoding: string | undefined, notes: string[]): Promise<string> {
  try {
    if (path !== STDIN && (await stat(path)).size > MAX_BYTES) throw new RangeError('too large')
    const raw = await (path === STDIN ? readStdin() : readFile(path))
    const bytes = raw[0] === 0x1f && raw[1] === 0x8b ? gunzipSync(raw, { maxOutputLength: MAX_BYTES }) : raw
    return decodeText(bytes, encoding, notes)
      .replace(/^\ufeff+/, '')
      .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
  } catch (error) {
    const isLarge = error instanceof RangeError && Object(error).code !== 'ERR_ENCODING_NOT_SUPPORTED'
    throw badInput(
      `cannot read ${path === STDIN ? 'stdin' : show(path)}: ${isLarge ? `it holds more than ${formatSize(MAX_BYTES)}. Take a part of it` : messageOf(error)}.`,
    )
  }
}

async function readStdin(): Promise<Buffer> {
  if (process.stdin.isTTY) throw new Error('it is a terminal. Pipe a file in, or name one')
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of process.stdin) {
    size += chunk.length
    if (size > MAX_BYTES) throw new RangeError('too large')
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

function decodeText(bytes: Buffer, encoding: string | undefined, notes: string[]): string {
  const [a, b, c, d] = bytes
  if (a === 0x50 && b === 0x4b && c === 3) throw new Error('it is a ZIP archive or a workbook. Save it as CSV')
  if (bytes.toString('hex', 0, 4) === '00000000' && /^3\.\d+\./.test(bytes.toString('latin1', 5, 12)))
    throw new Error("it is the binary log of a recent Gatling, and only Gatling's text logs can be read")
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) throw new Error('it is UTF-32, or not text. Save it as UTF-8')
  const marked =
    (a === 0xff && b === 0xfe) || b === 0 ? 'utf-16le' : (a === 0xfe && b === 0xff) || a === 0 ? 'utf-16be' : undefined
  if (marked ?? encoding) return new TextDecoder(marked ?? encoding, { fatal: true }).decode(bytes)
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    notes.push('The file is not UTF-8, and was read as Windows-1252. If names look wrong, give --encoding.')
    return new TextDecoder('windows-1252').decode(bytes)
  }
}

/** Each line that is not blank, with its number. */
export function* linesOf(text: string): Generator<[line: number, text: string]> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const found = text.indexOf('\n', start)
    const line = text.slice(start, found < 0 ? undefined : found).trim()
    if (line) yield [number, line]
    start = found < 0 ? text.length : found + 1
  }
}
