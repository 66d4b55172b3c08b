// The frames that a child process and the host write to their pipes, and how they are read back.
import { writeSync } from 'node:fs'
import { deserialize, serialize } from 'node:v8'
import type { Encoded } from '@tpos/protocol'
import { killOwnGroup } from './process-group.js'
import type { Report } from './wire.js'

/** A child process has its own pipes, which leaves stdout and `process.send` to the processor. */
export const Fd = { orders: 3, reports: 4, vitals: 5 } as const

interface Done {
  readonly type: 'done'
  readonly run: number
  readonly cpuMs: number
  readonly result: Encoded
  readonly messages: Encoded[] | undefined
}

export type Frame =
  | Report
  | Done
  | { readonly type: 'claimed' | 'rested' }
  /** For each request: the run, and a request that is text. */
  | { readonly type: 'requests'; readonly requests: (number | string)[] }
  | { readonly type: 'vitals'; readonly holder: number; readonly active: number; readonly bytes: number }

const PREFIX_BYTES = 6

export function toFrame(value: unknown): Buffer {
  const body = serialize(value)
  const prefix = Buffer.allocUnsafe(PREFIX_BYTES)
  prefix.writeUIntLE(body.length, 0, PREFIX_BYTES)
  return Buffer.concat([prefix, body])
}

/** Blocks until the pipe has taken the frames whole. If the host is gone, the child ends itself. */
export function writeFrame(fd: number, frame: Frame, next?: Frame): void {
  const bytes = next ? Buffer.concat([toFrame(frame), toFrame(next)]) : toFrame(frame)
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(fd, bytes, written)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') killOwnGroup()
    }
  }
}

/** Gives a function to feed with a pipe's chunks. */
export function frameReader<T>(onFrame: (frame: T) => void): (chunk: Buffer) => void {
  let chunks: Buffer[] = []
  let held = 0
  let needed = PREFIX_BYTES
  return (chunk) => {
    chunks.push(chunk)
    held += chunk.length
    if (held < needed) return
    let rest = chunks.length === 1 ? chunk : Buffer.concat(chunks)
    for (;;) {
      needed = PREFIX_BYTES + (rest.length < PREFIX_BYTES ? 0 : rest.readUIntLE(0, PREFIX_BYTES))
      if (rest.length < needed) break
      onFrame(deserialize(rest.subarray(PREFIX_BYTES, needed)))
      rest = rest.subarray(needed)
    }
    chunks = rest.length > 0 ? [rest] : []
    held = rest.length
  }
}
