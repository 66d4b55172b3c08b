import { Socket } from 'node:net'
import { type Encoded, KiB } from '@tpos/protocol'
import { createBoard, Slot } from './board.js'
import { Fd, type Frame, frameReader, writeFrame } from './frames.js'
import { killOwnGroup } from './process-group.js'
import type { CopyEnd, Order, Report } from './wire.js'

const MAX_GATHERED_LENGTH = 64 * KiB

/**
 * A child process's end of its link. Every write is synchronous, so no result is left behind by a hang, and a full pipe
 * holds a flood back.
 */
export class ProcessEnd implements CopyEnd {
  readonly board = createBoard()
  /** Requests that go with the next frame. */
  private requests: (number | string)[] = []
  private gatheredLength = 0

  onOrder(listener: (order: Order) => void): void {
    new Socket({ fd: Fd.orders, writable: false })
      .on('data', frameReader(listener))
      .on('error', killOwnGroup)
      .on('close', killOwnGroup)
  }

  claim(): boolean {
    this.write({ type: 'claimed' })
    return true
  }

  done(run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined): void {
    this.write({ type: 'done', run, cpuMs, result, messages })
  }

  request(run: number, request: string): boolean {
    this.requests.push(run, request)
    this.gatheredLength += request.length
    if (this.gatheredLength > MAX_GATHERED_LENGTH) this.write(undefined)
    return true
  }

  flush(atRest: boolean): void {
    this.write(atRest ? { type: 'rested' } : undefined)
  }

  report(report: Report): void {
    this.write(report)
  }

  setBusy(busy: boolean): void {
    Atomics.store(this.board, Slot.busy, Number(busy))
    if (busy) Atomics.notify(this.board, Slot.busy)
  }

  private write(frame: Frame | undefined): void {
    const { requests } = this
    if (requests.length > 0) {
      this.requests = []
      this.gatheredLength = 0
      writeFrame(Fd.reports, { type: 'requests', requests }, frame)
    } else if (frame) writeFrame(Fd.reports, frame)
  }
}
