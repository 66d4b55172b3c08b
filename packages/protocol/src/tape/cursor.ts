import type { Blob } from '../binary.js'
import { LONG_COUNT, Op, type Tape } from './tape.js'

/** A place in a tape. Reading leaves the tape as it was, since a second attempt reads it again. */
export class Cursor {
  private readonly view: DataView
  private readonly strings: string[]
  private readonly blobs: Blob[]
  private at = 0
  private stringsRead = 0
  private blobsRead = 0

  constructor({ ops, strings, blobs }: Tape) {
    this.view = new DataView(ops)
    this.strings = strings
    this.blobs = blobs
  }

  byte(): number {
    return this.view.getUint8(this.at++)
  }

  int32(): number {
    this.at += 4
    return this.view.getInt32(this.at - 4, true)
  }

  float64(): number {
    this.at += 8
    return this.view.getFloat64(this.at - 8, true)
  }

  number(op: number): number {
    return op === Op.float64 ? this.float64() : op === Op.int32 ? this.int32() : this.byte()
  }

  count(): number {
    const first = this.byte()
    return first === LONG_COUNT ? this.int32() : first
  }

  string(): string {
    return this.strings[this.stringsRead++] as string
  }

  blob(): Blob {
    return this.blobs[this.blobsRead++] as Blob
  }
}
