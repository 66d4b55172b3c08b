// The server's side of the WebSocket transport, which also takes plain HTTP requests.
import { once } from 'node:events'
import { createServer, type Server as HttpServer, type IncomingMessage } from 'node:http'
import { createServer as createSecureServer } from 'node:https'
import { type AddressInfo, isIP, type Socket } from 'node:net'
import {
  badConfig,
  clearInterval,
  clearTimeout,
  messageOf,
  queueMicrotask,
  realDate,
  setInterval,
  setTimeout,
  sleep,
  type Timeout,
} from '@tpos/protocol'
import { type WebSocket, WebSocketServer } from 'ws'
import type { Warn } from '../authenticator.js'
import { Kind, MAX_OPENING_BYTES, PROTOCOL } from '../frames.js'
import type { Initiator } from '../identity.js'
import { Line, MAX_BATCH_LENGTH } from '../line.js'
import { MAX_SILENT_BEATS } from './dial.js'
import { HttpRequests, REQUEST_MS, responseText } from './http-requests.js'
import { Incoming } from './incoming.js'
import type { HttpHandler, Listener, ListenSettings } from './listen-options.js'
import { problem, RequestGuard } from './request-guard.js'

const CLOSE_MS = 5000
const GOODBYE_MS = 1000
const PROTOCOL_ERROR = 1002

export interface Server extends Listener {
  /** Takes no new connections, and keeps those that are open. */
  stopAccepting(): void
  /** Ends every session. */
  hangUp(): void
}

interface Peer {
  readonly line: Line
  silentBeats: number
}

/** What a node with no HTTP routes says to a plain request. */
const NO_ROUTES: HttpHandler = {
  handle: async () =>
    problem(426, 'BAD_CONFIG', `this is a CAM node. Connect with WebSocket and the subprotocol ${PROTOCOL}.`),
  isForAnyHost: () => false,
}

/** Serves CAM sessions over WebSocket, and other requests through `onRequest`. */
export async function listen(
  settings: ListenSettings,
  onLine: (line: Line, initiator: Initiator) => void,
  onRequest: HttpHandler | undefined,
  warn: Warn,
): Promise<Server> {
  const { port, host, tls, maxRecord, maxBuffered, logonTimeout, heartbeat } = settings
  const peers = new Map<WebSocket, Peer>()
  const sockets = new Set<Socket>()
  const http = {
    IncomingMessage: Incoming,
    // The guard asks for `Host`, on the routes that need one.
    requireHostHeader: false,
    keepAliveTimeout: settings.keepAlive,
    headersTimeout: logonTimeout,
    requestTimeout: Math.max(REQUEST_MS, logonTimeout),
    connectionsCheckingInterval: Math.min(1000, logonTimeout),
  }
  const upgrader = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: Math.max(maxRecord, 3 * MAX_BATCH_LENGTH) + 64,
    handleProtocols: () => PROTOCOL,
  })
  const guard = new RequestGuard(settings, warn)
  const requests = new HttpRequests(settings, guard, onRequest ?? NO_ROUTES)
  let closed: Promise<void> | undefined

  function upgrade(request: IncomingMessage, socket: Socket, head: Buffer): void {
    const speaksOurs = request.headers['sec-websocket-protocol']?.split(',').some((name) => name.trim() === PROTOCOL)
    const refusal =
      guard.refusalOf(request, NO_ROUTES.isForAnyHost) ??
      (speaksOurs ? undefined : problem(400, 'BAD_CONFIG', `this node speaks the subprotocol ${PROTOCOL} only.`))
    if (!refusal) {
      upgrader.handleUpgrade(request, socket, head, (websocket) =>
        serveWebSocket(websocket, socket, guard.addressOf(request)),
      )
      return
    }
    socket.on('error', () => {}).end(responseText(refusal), () => socket.destroy())
  }

  function serveWebSocket(websocket: WebSocket, socket: Socket, address: string | undefined): void {
    const line = new Line({
      send: (message) =>
        websocket.bufferedAmount > maxBuffered ? drop('it does not read what it is sent') : websocket.send(message),
      // WebSocket allows a close reason 123 bytes.
      close: (fault) =>
        websocket.close(fault ? PROTOCOL_ERROR : undefined, fault?.replace(/[^ -~]/g, '?').slice(0, 123)),
    })
    const peer = { line, silentBeats: 0 }
    const drop = (why: string): void => {
      websocket.terminate()
      // `drop` may be called from inside a send, which must return before the session hears of the loss.
      queueMicrotask(() => line.lose(why))
    }
    let logon: Timeout | undefined = setTimeout(() => drop('it did not log on in time'), logonTimeout)
    const onAdmitted = (): void => {
      clearTimeout(logon)
      logon = undefined
    }
    peers.set(websocket, peer)
    socket.on('data', () => {
      peer.silentBeats = 0
      if (logon && socket.bytesRead > 4 * MAX_OPENING_BYTES) drop('it sent too much before it logged on')
    })
    websocket
      .on('message', (data, isBinary) => line.receive(isBinary ? data : data.toString()))
      .on('ping', () => websocket.bufferedAmount > maxBuffered && drop('it does not read what it is sent'))
      .on('error', (error) => drop(error.message))
      .on('close', () => {
        onAdmitted()
        peers.delete(websocket)
        line.lose('the connection has closed')
      })
    websocket.send(Kind.heartbeat + heartbeat)
    onLine(line, { address, maxRecord, onAdmitted })
  }

  /**
   * Sends a ping and a heartbeat frame. A browser answers a ping even when a page's timers are stopped, but hides the
   * ping from the page, which therefore needs the frame.
   */
  function beat(): void {
    for (const [websocket, peer] of peers) {
      if (++peer.silentBeats > MAX_SILENT_BEATS) {
        websocket.terminate()
        peer.line.lose('it does not answer heartbeats')
      } else if (peer.line.isOpen) {
        websocket.ping()
        websocket.send(Kind.heartbeat + heartbeat)
      }
    }
  }

  async function close(): Promise<void> {
    stopAccepting()
    clearInterval(beats)
    hangUp()
    for (
      const start = realDate();
      sockets.size > 0 && realDate() - start < (requests.unanswered > 0 ? CLOSE_MS : GOODBYE_MS);
    ) {
      server.closeIdleConnections()
      await sleep(5)
    }
    for (const socket of sockets) socket.destroy()
  }

  function hangUp(): void {
    for (const { line } of peers.values()) line.hangUp('the listener has closed')
  }

  function stopAccepting(): void {
    requests.isClosing = true
    if (server.listening) server.close()
  }

  let server: HttpServer
  try {
    server = tls ? createSecureServer({ handshakeTimeout: logonTimeout, ...tls, ...http }) : createServer(http)
    server.maxConnections = settings.maxConnections
    server.on('request', requests.take).on('upgrade', upgrade).on('clientError', requests.refuseMalformed)
    server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))))
    await once(server.listen({ port, host, backlog: 4096 }), 'listening')
  } catch (cause) {
    throw badConfig(`cannot listen on ${host}:${port}: ${messageOf(cause)}.`, { cause })
  }
  server.on('error', (err) => warn({ err }, `the listener failed to take a connection: ${err.message}`))
  const beats = setInterval(beat, heartbeat).unref()
  const bound = server.address() as AddressInfo
  const name = { '0.0.0.0': '127.0.0.1', '::': 'localhost' }[host] ?? (isIP(host) === 6 ? `[${host}]` : host)
  return {
    url: `${onRequest ? 'http' : 'ws'}${tls ? 's' : ''}://${name}:${bound.port}`,
    stopAccepting,
    hangUp,
    close: () => {
      closed ??= close()
      return closed
    },
  }
}
