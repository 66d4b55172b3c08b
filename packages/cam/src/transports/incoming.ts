// A request as Node's server gives it: whether it is an upgrade, and the reading or discarding of its body.

import { IncomingMessage } from 'node:http'
import { finished } from 'node:stream'
import { clearTimeout, setTimeout } from '@tpos/protocol'
import { readStream } from './read-stream.js'

const isOffered = Symbol('isOffered')
const EMPTY = Buffer.alloc(0)

/**
 * Node hands every request that offers an upgrade to the `upgrade` listener, with its body unparsed. This class owns up
 * only to WebSocket, so a request that offers `h2c` is served as HTTP/1.1. Node 20 has no `shouldUpgradeCallback`.
 */
export class Incoming extends IncomingMessage {
  declare [isOffered]: boolean | null

  get upgrade(): boolean {
    return this[isOffered] === true && (this.method === 'CONNECT' || /^websocket$/i.test(this.headers.upgrade ?? ''))
  }

  set upgrade(value: boolean | null) {
    this[isOffered] = value
  }
}

/** Gives `undefined`, and leaves the rest unread, once the body is over `maxBytes`. */
export function readIncoming(
  request: IncomingMessage,
  maxBytes: number,
): Uint8Array | undefined | Promise<Uint8Array | undefined> {
  if (request.complete) return request.readableLength > maxBytes ? undefined : (request.read() ?? EMPTY)
  return readStream(request.iterator({ destroyOnReturn: false }), maxBytes)
}

/** Throws the rest of a body away, and then calls `onEnd`. Past either limit, drops the connection instead. */
export function discard(request: IncomingMessage, maxBytes: number, maxMs: number, onEnd: () => void): void {
  const { socket } = request
  const lastByte = socket.bytesRead + maxBytes
  const timer = setTimeout(() => socket.destroy(), maxMs).unref()
  finished(request, () => {
    clearTimeout(timer)
    onEnd()
  })
  request.on('data', () => socket.bytesRead > lastByte && socket.destroy()).resume()
}
