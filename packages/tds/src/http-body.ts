// Reads the body of an HTTP request: within its size limit, decompressed, and parsed.
import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib'
import type { HttpRequest } from '@tpos/cam'
import { badConfig, formatSize, messageOf, parseUntrusted, show, TposError } from '@tpos/protocol'

/**
 * These block, as the parsing of their output does. Side by side, many small bodies could each swell to the size limit
 * at once.
 */
const DECOMPRESSORS = new Map([
  ['gzip', gunzipSync],
  ['x-gzip', gunzipSync],
  ['deflate', inflateSync],
  ['br', brotliDecompressSync],
])
export const ENCODINGS = 'gzip, deflate, br'
/** The most that zlib takes as a limit on every platform, and more than any string can hold. */
const MAX_OUTPUT_BYTES = 2 ** 30

const utf8 = new TextDecoder('utf-8', { fatal: true })
const encodingRefusals = new WeakSet<object>()

/** Whether `readBody` threw this for an encoding that it does not know. */
export function isEncodingRefusal(thrown: unknown): boolean {
  return encodingRefusals.has(thrown as object)
}

/** Parses the body as JSON. An empty body gives `undefined`. */
export async function readBody({ read, maxBytes, header }: HttpRequest): Promise<unknown> {
  const declaredBytes = Number(header('content-length') ?? 0)
  try {
    const reading = declaredBytes > maxBytes ? undefined : read(maxBytes)
    const sent = reading instanceof Promise ? await reading : reading
    if (!sent) throw tooLarge('the body', maxBytes)
    if (sent.length === 0 && declaredBytes > 0)
      throw badConfig('the body has been read already. Mount `tp.fetch` before any body parser.')
    const encoding = header('content-encoding')
    if (!encoding && sent[0] === 0x1f && sent[1] === 0x8b)
      throw new TposError('INVALID_INPUT', 'the body is compressed. Send `Content-Encoding: gzip` with it.')
    const bytes = encoding && sent.length > 0 ? decompress(sent, encoding.toLowerCase(), maxBytes) : sent
    return bytes.length === 0 ? undefined : parseUntrusted(utf8.decode(bytes))
  } catch (error) {
    throw error instanceof TposError
      ? error
      : new TposError('INVALID_INPUT', `the body is not JSON in UTF-8: ${messageOf(error)}.`)
  }
}

function decompress(sent: Uint8Array, encoding: string, maxBytes: number): Uint8Array {
  if (encoding === 'identity') return sent
  const decompressor = DECOMPRESSORS.get(encoding)
  if (!decompressor) {
    const refusal = badConfig(`the body's encoding must be one of ${ENCODINGS}, or none, not ${show(encoding)}.`)
    encodingRefusals.add(refusal)
    throw refusal
  }
  try {
    return decompressor(sent, { maxOutputLength: Math.min(maxBytes, MAX_OUTPUT_BYTES) })
  } catch (error) {
    if (Object(error).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge('the decompressed body', maxBytes)
    throw new TposError('INVALID_INPUT', `the body is not valid ${encoding}: ${messageOf(error)}.`)
  }
}

function tooLarge(what: string, maxBytes: number): TposError {
  return new TposError('TOO_LARGE', `${what} is over the limit of ${formatSize(maxBytes)}.`)
}
