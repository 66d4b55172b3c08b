// The client's side of the WebSocket transport, for Node and for browsers.
import { badConfig, checks, clearInterval, MiB, setInterval, show, type Timeout } from '@tpos/protocol'
import { Kind, PROTOCOL } from '../frames.js'
import { Line } from '../line.js'

/** What browsers' WebSocket and that of `ws` have in common. */
interface Socket {
  readonly readyState: number
  send(message: string): void
  close(): void
  terminate?(): void
  on?(event: 'upgrade', listener: (response: { socket: { bytesRead: number } }) => void): void
  onopen: (() => void) | null
  onmessage: ((event: { data: unknown }) => void) | null
  onerror: ((event: { message?: string }) => void) | null
  onclose: (() => void) | null
}

type SocketClass = new (url: string, protocol: string, options?: object) => Socket

const OPEN = 1
/** A peer that is silent for more than this many whole heartbeats is taken for dead. */
export const MAX_SILENT_BEATS = 2
export const MAX_MESSAGE_BYTES = 256 * MiB

/** Turns a node's URL into a WebSocket URL. Errors do not quote the URL, which may hold a password. */
export function socketUrl(target: string | URL): URL {
  const url = URL.canParse(String(target)) ? new URL(target) : undefined
  if (!url || !/^(ws|http)s?:$/.test(url.protocol))
    throw badConfig('a URL must start with ws://, wss://, http:// or https://.')
  if (url.username || url.password) throw badConfig('give `user` and `password` as options, not in the URL.')
  url.protocol = url.protocol.replace('http', 'ws')
  url.hash = ''
  return url
}

/** Reads the target of `open`: a mailbox's name, or a URL that ends in a mailbox's name. */
export function addressOf(target: string | URL): { url: URL | undefined; mailbox: string } {
  const url = target instanceof URL || /^\w+:\/\//.test(target) ? socketUrl(target) : undefined
  const last = url?.pathname.slice(url.pathname.lastIndexOf('/') + 1)
  const mailbox = checks.name.read(last === undefined ? target : decodeSegment(last))
  if (mailbox === undefined)
    throw badConfig(`open takes a mailbox's name, or a URL that ends in one, not ${show(last ?? target)}.`)
  return { url, mailbox }
}

export function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

/**
 * Returns a function that makes a line to the URL. Node uses `ws`, since its own WebSocket takes no TLS options and is
 * missing from Node 20.
 */
export async function dialer(url: URL, tls: object | undefined): Promise<() => Line> {
  if (!globalThis.process?.versions?.node)
    return () => dial(new (Reflect.get(globalThis, 'WebSocket') as SocketClass)(url.href, PROTOCOL))
  const WebSocket = (await import('ws')).default as unknown as SocketClass
  return () =>
    dial(new WebSocket(url.href, PROTOCOL, { ...tls, perMessageDeflate: false, maxPayload: MAX_MESSAGE_BYTES }))
}

function dial(socket: Socket): Line {
  const early: string[] = []
  let timer: Timeout | undefined
  let silentBeats = 0
  const line = new Line({
    send: (message) => (socket.readyState === OPEN ? socket.send(message) : early.push(message)),
    close(): void {
      clearInterval(timer)
      if (silentBeats > MAX_SILENT_BEATS && socket.terminate) socket.terminate()
      else socket.close()
    },
  })
  let wire: { bytesRead: number } | undefined
  let bytesRead = 0
  socket.on?.('upgrade', (response) => {
    wire = response.socket
  })
  // The server's heartbeats and pings queue behind a long message. So any bytes that arrive show that the server is
  // alive, and the client sends heartbeats unasked to show the same.
  const beat = (): void => {
    socket.send(Kind.heartbeat)
    if (wire && wire.bytesRead > bytesRead) silentBeats = 0
    bytesRead = wire?.bytesRead ?? 0
    if (++silentBeats > MAX_SILENT_BEATS) line.lose('its heartbeat has stopped')
  }
  socket.onopen = () => {
    for (const message of early.splice(0)) socket.send(message)
  }
  socket.onmessage = ({ data }) => {
    silentBeats = 0
    // Beats are counted, not timed, so that a client that was suspended does not blame its server.
    if (!timer && line.isOpen && typeof data === 'string' && data[0] === Kind.heartbeat) {
      const everyMs = Math.max(10, Number.parseInt(data.slice(1), 10) || 0)
      timer = setInterval(beat, everyMs)
    }
    line.receive(data)
  }
  socket.onerror = ({ message }) => line.lose(explain(message))
  socket.onclose = () => line.lose('the connection has closed')
  return line
}

function explain(message: string | undefined): string {
  if (message?.includes('wrong version number')) return 'it does not speak TLS. Use ws:// or http://'
  if (/server response: (200|404)/.test(message ?? ''))
    return `${message}. Sessions and terminals need \`listen\`, and not \`fetch\``
  return message?.trim() || 'the connection failed'
}
