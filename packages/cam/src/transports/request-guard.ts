// Finds where a request to a listener comes from, and refuses unknown host names and origins.
import type { IncomingMessage } from 'node:http'
import { isIP, type Socket } from 'node:net'
import { show } from '@tpos/protocol'
import { readAddress, TrustedProxies } from '../addresses.js'
import type { Warn } from '../authenticator.js'
import { type HttpResponse, isOriginAllowed, type ListenSettings } from './listen-options.js'

export function problem(status: number, code: string, message: string): HttpResponse {
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify({ error: { code, message } }) }
}

export class RequestGuard {
  private readonly proxies: TrustedProxies
  private readonly names: ReadonlySet<string>
  /** The last answer on each connection, since most requests on one come from the same caller. */
  private readonly callers = new WeakMap<Socket, { forwardedFor: string | undefined; address: string | undefined }>()
  private lastGoodHost: string | undefined

  constructor(
    private readonly settings: ListenSettings,
    private readonly warn: Warn,
  ) {
    this.proxies = new TrustedProxies(settings.trustedProxies)
    this.names = new Set(['localhost', settings.host, ...settings.hosts].map((name) => name.toLowerCase()))
  }

  addressOf({ socket, headers }: IncomingMessage): string | undefined {
    const forwardedFor = headers['x-forwarded-for']?.toString()
    const last = this.callers.get(socket)
    if (last && last.forwardedFor === forwardedFor) return last.address
    const address = this.proxies.callerOf(readAddress(socket.remoteAddress), forwardedFor)
    this.callers.set(socket, { forwardedFor, address })
    return address
  }

  /** A foreign page could point its own name at this machine, to pass for the server's origin. */
  refusalOf(request: IncomingMessage, isForAnyHost: (path: string) => boolean): HttpResponse | undefined {
    const { host, origin } = request.headers
    if (!this.isKnown(host) && !isForAnyHost(request.url ?? '')) {
      if (host === undefined) return problem(400, 'BAD_CONFIG', 'this request needs a `Host` header.')
      return this.forbid(request, `this server does not answer to the name ${show(nameOf(host))}. Add it to \`hosts\`.`)
    }
    if (isOriginAllowed(origin, host, this.settings.origins)) return undefined
    return this.forbid(request, `pages from ${show(origin)} may not use this server. Add that to \`origins\`.`)
  }

  private isKnown(host: string | undefined): boolean {
    if (host === undefined) return false
    if (host === this.lastGoodHost) return true
    const name = nameOf(host)
    if (!isIP(name) && !this.names.has(name)) return false
    this.lastGoodHost = host
    return true
  }

  private forbid(request: IncomingMessage, message: string): HttpResponse {
    this.warn({ address: this.addressOf(request) }, `a request was refused: ${message}`)
    return problem(403, 'FORBIDDEN', message)
  }
}

function nameOf(host: string): string {
  return host
    .toLowerCase()
    .replace(/:\d*$/, '')
    .replace(/^\[(.*)\]$/, '$1')
}
