// The transport between threads, over a `MessagePort`.
import { MessageChannel, MessagePort } from 'node:worker_threads'
import { PROTOCOL } from '../frames.js'
import { Line } from '../line.js'

/** A `MessagePort`, or a `Worker` in place of that worker's port. */
export interface Port {
  postMessage(value: unknown, transfer?: never): void
  on(event: string, listener: (value: unknown) => void): unknown
  off(event: string, listener: (value: unknown) => void): unknown
}

function lineOn(port: MessagePort): Line {
  const line = new Line({ send: (message) => port.postMessage(message), close: () => port.close() })
  port.on('message', (message) => line.receive(message)).on('close', () => line.lose('its port has closed'))
  return line
}

/**
 * Makes a line to the node that serves `port`. Each session gets its own channel, so `port` stays free for its owner's
 * messages.
 */
export function lineThrough(port: Port): Line {
  const { port1, port2 } = new MessageChannel()
  port.postMessage({ [PROTOCOL]: port2 }, [port2] as never)
  return lineOn(port1)
}

/** Calls `onLine` for each line that the other side makes. Returns a function that stops serving. */
export function servePort(port: Port, onLine: (line: Line) => void, onClose: () => void): () => void {
  const onMessage = (message: unknown): void => {
    const channel: unknown = Object(message)[PROTOCOL]
    if (channel instanceof MessagePort) onLine(lineOn(channel))
  }
  port.on('message', onMessage)
  port.on('close', onClose)
  return () => void port.off('message', onMessage)
}
