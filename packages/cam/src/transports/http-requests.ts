// Takes a listener's plain HTTP requests to their handler, and sees that each answer reaches its client.
import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http'
import type { Socket } from 'node:net'
import { clearTimeout, MiB, setImmediate, setTimeout } from '@tpos/protocol'
import { discard, readIncoming } from './incoming.js'
import type { HttpHandler, HttpResponse, ListenSettings } from './listen-options.js'
import { problem, type RequestGuard } from './request-guard.js'

/** The time to send a request, and again to take its response. */
export const REQUEST_MS = 60_000
const MAX_PIPELINED = 64
/**
 * To close a socket with bytes unread resets it, and the client may then lose the answer. So what a refused client
 * still sends is thrown away: for this long, and up to this much more than the largest body.
 */
const DISCARD_MS = 30_000
const DISCARD_BYTES = 64 * MiB

interface Connection {
  /** Requests that have no response yet. */
  unanswered: number
  isPipelined: boolean
  /** After a request that could not be parsed, the count of bytes read at which the connection is dropped. */
  lastByte: number | undefined
}

/** A whole response, for a socket that Node's server no longer writes to. */
export function responseText({ status, body }: HttpResponse): string {
  const headers = `connection: close\r\ncontent-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}`
  return `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`
}

export class HttpRequests {
  /** Requests that have no response yet, on all connections. */
  unanswered = 0
  /** While true, each response ends its connection. */
  isClosing = false
  private readonly connections = new WeakMap<Socket, Connection>()
  private arrivals: (() => Promise<void>)[] = []

  constructor(
    private readonly settings: ListenSettings,
    private readonly guard: RequestGuard,
    private readonly handler: HttpHandler,
  ) {}

  /**
   * Requests that arrive in one turn of the event loop are handled together at its end. Their calls then share one
   * pass of the scheduler and one dispatch, and a small body has been parsed by then and needs no stream.
   */
  readonly take = (request: IncomingMessage, response: ServerResponse): void => {
    const { socket } = request
    const connection = this.connectionOf(socket)
    if (connection.unanswered >= MAX_PIPELINED) {
      socket.destroy()
      return
    }
    if (socket.timeout) socket.setTimeout(0)
    if (connection.unanswered++ > 0 || !response.socket) connection.isPipelined = true
    this.unanswered++
    // A socket that has closed no longer tells its address.
    const address = this.guard.addressOf(request)
    if (this.arrivals.push(() => this.serve(request, response, connection, address)) === 1)
      setImmediate(this.serveArrivals)
  }

  /** Answers what Node could not parse. Node calls this again for each further piece that the client sends. */
  readonly refuseMalformed = ({ code = '' }: NodeJS.ErrnoException, socket: Socket): void => {
    const connection = this.connectionOf(socket)
    const isMalformed = code.startsWith('HPE_')
    if (isMalformed && connection.lastByte !== undefined) {
      if (socket.bytesRead > connection.lastByte) socket.destroy()
    } else if (isMalformed && socket.writable) {
      connection.lastByte = socket.bytesRead + this.settings.maxRecord + DISCARD_BYTES
      const timer = setTimeout(() => socket.destroy(), DISCARD_MS).unref()
      const refusal =
        code === 'HPE_HEADER_OVERFLOW'
          ? problem(431, 'TOO_LARGE', 'the headers are too large.')
          : problem(400, 'BAD_CONFIG', 'the request is not well-formed HTTP/1.1.')
      socket.once('close', () => clearTimeout(timer)).end(responseText(refusal))
    } else {
      if (code === 'ERR_HTTP_REQUEST_TIMEOUT' && socket.writable && socket.bytesRead > 0)
        socket.write(responseText(problem(408, 'TIMEOUT', 'the request was not sent in time.')))
      socket.destroy()
    }
  }

  private readonly serveArrivals = (): void => {
    const { arrivals } = this
    this.arrivals = []
    for (const serve of arrivals) void serve()
  }

  private connectionOf(socket: Socket): Connection {
    const known = this.connections.get(socket)
    if (known) return known
    const connection = { unanswered: 0, isPipelined: false, lastByte: undefined }
    this.connections.set(socket, connection)
    return connection
  }

  private async serve(
    request: IncomingMessage,
    response: ServerResponse,
    connection: Connection,
    address: string | undefined,
  ): Promise<void> {
    const { socket, method = '', url: path = '', headers: given } = request
    const { origins, maxRecord } = this.settings
    const { status, headers, body } =
      this.guard.refusalOf(request, this.handler.isForAnyHost) ??
      (await this.handler.handle({
        method,
        path,
        address,
        origins,
        maxBytes: maxRecord,
        header: (name) => given[name]?.toString(),
        read: (maxBytes) => readIncoming(request, maxBytes),
      }))
    this.unanswered--
    connection.unanswered--
    const fields = ['content-length', `${Buffer.byteLength(body)}`]
    for (const name in headers) fields.push(name, headers[name] as string)
    if (this.isClosing || status === 413) fields.push('connection', 'close')
    response.writeHead(status, fields)
    if (request.complete) response.end(body)
    else {
      // The client has its whole answer at once. Only the end, at which Node may close the socket, waits.
      response.write(body)
      discard(request, maxRecord + DISCARD_BYTES, DISCARD_MS, () => response.end())
    }
    // A client that reads none of what waits for it for this long is dropped.
    if (connection.unanswered === 0 && (connection.isPipelined || response.writableLength > 0))
      socket.setTimeout(REQUEST_MS)
  }
}
