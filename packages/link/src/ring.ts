// The ring of shared memory through which a thread gives small results and requests to the host.
import { Slot } from './board.js'
import type { LinkListener } from './wire.js'

const CAPACITY = 1 << 18
const HEADER_BYTES = 12
const MAX_TEXT = 16_384
/** Up to this length, a loop over ASCII beats the call into Node. */
const SHORT_TEXT = 8
/** Positions count bytes ever written, and wrap while they are still small integers. */
const POSITION_MASK = (1 << 30) - 1
const SKIP_TO_START = 0
/** In place of the CPU time, marks a request. */
export const REQUEST = -1

/**
 * Small results and requests, in shared memory. A result is here the moment its handler returns, so one message
 * can announce a whole batch, and the host can still collect the result if a later handler blocks the thread.
 * A record is the run, the text's length, the CPU time and the UTF-8 text, padded to four bytes.
 */
export class Ring {
  /** How far this end has written or read. */
  position = 0
  private readonly bytes: Buffer
  private readonly ints: Int32Array
  private readonly floats: Float32Array

  constructor(
    private readonly board: Int32Array,
    readonly memory: SharedArrayBuffer = new SharedArrayBuffer(CAPACITY),
  ) {
    this.bytes = Buffer.from(memory)
    this.ints = new Int32Array(memory)
    this.floats = new Float32Array(memory)
  }

  /** False if the text must go by message instead. */
  write(run: number, cpuMs: number, text: string): boolean {
    if (text.length > MAX_TEXT) return false
    const most = HEADER_BYTES + text.length * 3 + 3
    let offset = this.position % CAPACITY
    const skip = offset + most > CAPACITY ? CAPACITY - offset : 0
    const unread = (this.position - Atomics.load(this.board, Slot.ringRead)) & POSITION_MASK
    if (unread + skip + most > CAPACITY) return false
    if (skip > 0) {
      this.ints[offset >> 2] = SKIP_TO_START
      offset = 0
    }
    const length = this.writeText(text, offset + HEADER_BYTES)
    this.ints[offset >> 2] = run
    this.ints[(offset >> 2) + 1] = length
    this.floats[(offset >> 2) + 2] = cpuMs
    this.advance(skip + recordBytes(length))
    // Requests wait for the signal, so that reads made together reach the store together.
    if (cpuMs !== REQUEST) Atomics.store(this.board, Slot.ringWritten, this.position)
    return true
  }

  /** Delivers the records before `end`, unless they have been already. */
  readTo(end: number, listener: LinkListener): void {
    if (end === this.position || ((end - this.position) & POSITION_MASK) > CAPACITY) return
    while (this.position !== end) {
      const offset = this.position % CAPACITY
      const run = this.ints[offset >> 2] as number
      if (run === SKIP_TO_START) {
        this.advance(CAPACITY - offset)
        continue
      }
      const length = this.ints[(offset >> 2) + 1] as number
      const text = this.readText(offset + HEADER_BYTES, length)
      this.advance(recordBytes(length))
      const cpuMs = this.floats[(offset >> 2) + 2] as number
      if (cpuMs === REQUEST) listener.request(run, text)
      else listener.done(run, cpuMs, text, undefined)
    }
    Atomics.store(this.board, Slot.ringRead, end)
  }

  private writeText(text: string, start: number): number {
    let i = 0
    if (text.length <= SHORT_TEXT)
      for (; i < text.length && text.charCodeAt(i) < 128; i++) this.bytes[start + i] = text.charCodeAt(i)
    return i === text.length ? i : this.bytes.write(text, start)
  }

  private readText(start: number, length: number): string {
    let text = ''
    for (let i = start; length <= SHORT_TEXT && i < start + length; i++) {
      const byte = this.bytes[i] as number
      if (byte >= 128) break
      text += String.fromCharCode(byte)
    }
    return text.length === length ? text : this.bytes.toString('utf8', start, start + length)
  }

  private advance(bytes: number): void {
    this.position = (this.position + bytes) & POSITION_MASK
  }
}

function recordBytes(length: number): number {
  return HEADER_BYTES + ((length + 3) & ~3)
}
