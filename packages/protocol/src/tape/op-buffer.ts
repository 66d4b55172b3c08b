import { copyBytes } from '../binary.js'
import { KiB, MiB } from '../units.js'
import { LONG_COUNT, Op } from './tape.js'

const FIRST_BYTES = 16 * KiB
/** Writing to fresh pages costs more than the walk itself, so a thread keeps up to this much for its next value. */
const MAX_SPARE_BYTES = 2 * MiB
const LONGEST_WRITE = 9

let spare: DataView | undefined

/** The `ops` of a tape while they are written. */
export class OpBuffer {
  length = 0
  private view: DataView
  private limit: number

  constructor() {
    // The spare is taken, not shared: a getter may send a value of its own in the middle of a walk.
    this.view = spare ?? new DataView(new ArrayBuffer(FIRST_BYTES))
    spare = undefined
    this.limit = this.view.byteLength - LONGEST_WRITE
  }

  byte(byte: number): void {
    const at = this.reserve(1)
    this.view.setUint8(at, byte)
  }

  int32(op: number, n: number): void {
    const at = this.reserve(5)
    this.view.setUint8(at, op)
    this.view.setInt32(at + 1, n, true)
  }

  float64(op: number, n: number): void {
    const at = this.reserve(9)
    this.view.setUint8(at, op)
    this.view.setFloat64(at + 1, n, true)
  }

  /** For a number that fits an int32. */
  integer(n: number): void {
    if (n >>> 8 === 0) {
      const at = this.reserve(2)
      this.view.setUint16(at, Op.uint8 | (n << 8), true)
    } else this.int32(Op.int32, n)
  }

  count(n: number): void {
    if (n < LONG_COUNT) this.byte(n)
    else this.int32(LONG_COUNT, n)
  }

  replace(at: number, op: number): void {
    this.view.setUint8(at, op)
  }

  /** Gives what was written. The buffer must not be used again. */
  finish(): ArrayBuffer {
    if (this.view.byteLength <= MAX_SPARE_BYTES) spare = this.view
    return copyBytes(new Uint8Array(this.view.buffer, 0, this.length))
  }

  private reserve(bytes: number): number {
    const at = this.length
    if (at > this.limit) this.grow()
    this.length = at + bytes
    return at
  }

  private grow(): void {
    const old = this.view
    const bytes = new Uint8Array(2 * old.byteLength)
    bytes.set(new Uint8Array(old.buffer))
    if (old.byteLength === MAX_SPARE_BYTES) spare = old
    this.view = new DataView(bytes.buffer)
    this.limit = bytes.length - LONGEST_WRITE
  }
}
