// Builds the ways into an executive from outside, and opens and closes them.
import {
  Authenticator,
  CamNode,
  DEFAULT_MAX_RECORD,
  type HttpRequest,
  type Listener,
  type ListenOptions,
  readAddress,
  readStream,
  TrustedProxies,
} from '@tpos/cam'
import { closedError, type Executive, writeLog } from '@tpos/executive'
import { badConfig, checkOptions, checks, setImmediate, show } from '@tpos/protocol'
import { LOGON_OPTIONS, type LogonOptions, openTerminal, type Terminal } from './client/terminal.js'
import { GuardedExecutive } from './guarded-executive.js'
import { type ExtraRoutes, Routes } from './http.js'
import { problem } from './http-messages.js'
import { Logons } from './logons.js'
import { TERMINAL_MAILBOX } from './wire.js'

export interface LocalLogonOptions extends LogonOptions {
  /** `user` and `roles` are taken as given, since the embedding program vouches for them. */
  user?: string | undefined
  roles?: readonly string[] | undefined
}

const LOCAL_LOGON = { ...LOGON_OPTIONS, user: checks.storedName, roles: checks.names }

/** The ways into an executive from outside: terminals, its CAM node and HTTP. */
export class Monitor {
  readonly node: CamNode
  readonly logons: Logons
  private readonly routes: Routes
  private readonly proxies: TrustedProxies

  constructor(private readonly engine: Executive) {
    const { authenticate, logger } = engine.config
    const authenticator = new Authenticator(authenticate, (fields, message) =>
      writeLog(logger, 'warn', fields, message),
    )
    const guarded = new GuardedExecutive(engine)
    this.node = new CamNode(authenticator)
    this.node.terminalOf = ({ mailbox, option }) =>
      mailbox === TERMINAL_MAILBOX ? checks.storedName.read(Object(option).terminal) : undefined
    this.proxies = new TrustedProxies(engine.config.trustedProxies)
    this.logons = new Logons(guarded, this.node)
    this.routes = new Routes(guarded, this.node)
  }

  get isListenerClosed(): boolean {
    return this.node.areListenersClosed
  }

  addRoutes(extraRoutes: ExtraRoutes): void {
    this.routes.extraRoutes = extraRoutes
  }

  /**
   * Turns remote terminals and HTTP callers away. The port stays bound, since the master may be connected through that
   * port.
   */
  async closeListener(isHard: boolean): Promise<void> {
    this.node.areListenersClosed = true
    for (const served of this.logons.all().filter(({ isLocal }) => !isLocal)) {
      served.dismissWhenQuiet('closing')
      if (isHard) served.exchanges.cancelAll()
    }
    if (!isHard) return
    this.routes.cancelAll()
    // Lets terminals hear that their calls are cancelled, before their lines end.
    await new Promise<void>(setImmediate)
    if (this.isListenerClosed) this.node.hangUp()
  }

  openListener(): void {
    this.node.areListenersClosed = false
    for (const served of this.logons.all()) served.cancelDismissal()
  }

  async connect<P>(options: LocalLogonOptions = {}): Promise<Terminal<P>> {
    const { user, roles = [], ...logon } = checkOptions(options, LOCAL_LOGON, 'connect')
    if (this.engine.closing.closesAt !== undefined) throw closedError()
    return openTerminal({
      ...logon,
      reconnect: 0,
      dial: () => this.node.localLine({ user, roles, isVerified: true, isLocal: true }),
    })
  }

  async listen(options?: ListenOptions): Promise<Listener> {
    if (this.engine.closing.closesAt !== undefined) throw closedError()
    const { observer, config } = this.engine
    return observer.outsideSpans(() => this.node.listenWith(options, this.routes, config))
  }

  async fetch(request: Request, peer?: object): Promise<Response> {
    const { authenticate, anonymous, origins } = this.engine.config
    const { pathname, search, host } = new URL(request.url)
    const header = (name: string): string | undefined =>
      request.headers.get(name) ?? (name === 'host' ? host : undefined)
    const { method, body: stream } = request
    const plain: HttpRequest = {
      method,
      path: pathname + search,
      address: this.proxies.callerOf(addressOf(peer), header('x-forwarded-for')),
      origins,
      maxBytes: DEFAULT_MAX_RECORD,
      header,
      read: (maxBytes) => (stream ? readStream(stream, maxBytes) : new Uint8Array()),
    }
    const advice =
      '`fetch` would let anyone in. Give `createExecutive` an `authenticate` function, or `anonymous: true`.'
    const { status, headers, body } = await (authenticate || anonymous
      ? this.routes.handle(plain)
      : (this.routes.extraRoutes?.(plain, true) ?? problem(403, 'FORBIDDEN', advice)))
    return new Response(body, { status, headers })
  }

  /** Ends every terminal and session. Call this once the executive has closed. */
  async stop(): Promise<void> {
    await this.logons.stop()
    await this.node.stop({ grace: 1000 })
  }
}

/** Frameworks pass objects of their own as a handler's second argument, so anything but a text `address` is ignored. */
function addressOf(peer: object | undefined): string | undefined {
  const given: unknown = Object(peer).address
  if (typeof given !== 'string') return undefined
  const address = readAddress(given)
  if (address === undefined) throw badConfig(`\`address\` of fetch must be an IP address, not ${show(given)}.`)
  return address
}
