// A CAM node, which joins mailboxes, sessions and transports.
import {
  badConfig,
  checkOptions,
  checks,
  clearTimeout,
  type Duration,
  MAX_TIMER_MS,
  setTimeout,
  show,
} from '@tpos/protocol'
import { Authenticator } from './authenticator.js'
import { CamError } from './errors.js'
import { Kind } from './frames.js'
import type { Authenticate, Credentials, Identity, Initiator } from './identity.js'
import type { Line } from './line.js'
import { disabledError, Mailbox, type MailboxOptions } from './mailbox.js'
import { CREDENTIALS, initiate, type Opening, readOpening, refuse } from './opening.js'
import { PATH_OPTIONS, type PathOptions, readProposal } from './path.js'
import type { Session } from './session.js'
import { addressOf, dialer } from './transports/dial.js'
import {
  type HttpHandler,
  type Listener,
  type ListenOptions,
  readListenOptions,
  type SiteSettings,
} from './transports/listen-options.js'
import { linePair } from './transports/memory.js'
import { lineThrough, type Port, servePort } from './transports/port.js'
import type { Server } from './transports/server.js'
import { WAIT_OPTIONS, type WaitOptions } from './wait-limits.js'

export interface NodeOptions {
  /**
   * Checks every caller that comes over a socket or a port. Without `authenticate`, the node listens on loopback only.
   */
  authenticate?: Authenticate | undefined
}

export interface OpenOptions extends PathOptions, Credentials, WaitOptions {
  /** A short value for the acceptor to see. */
  option?: unknown
  /** Opens the mailbox on the node that serves the other side of this `MessagePort`. */
  port?: Port | undefined
  /** TLS options for a `wss:` URL, as for `tls.connect`: `{ ca }`, say. */
  tls?: object | undefined
}

export interface StopOptions {
  /** true: abort every session now. */
  hard?: boolean | undefined
  /**
   * Wait this long for sessions to close, and then abort the rest. By default sessions are left to close in their own
   * time.
   */
  grace?: Duration | undefined
}

const port = checks.when<Port>('a MessagePort', (value) => typeof Object(value).postMessage === 'function')
const OPEN = { ...PATH_OPTIONS, ...CREDENTIALS, ...WAIT_OPTIONS, option: checks.anything, port, tls: checks.object }
const MAILBOX = { paths: checks.when<unknown[]>('an array', Array.isArray), maxSessions: checks.integer(1) }
/** Up to this many disabled mailboxes are remembered, to tell a disabled mailbox from an unknown name. */
const MAX_DISABLED = 1024

/** A set of mailboxes, and the sessions that are opened to them and from them. */
export class CamNode {
  /** @internal */
  readonly authenticator: Authenticator
  /** @internal Finds the terminal's name in an opening, for `authenticate`. */
  terminalOf: ((opening: Opening) => string | undefined) | undefined
  /** @internal While true, the node's listeners let no session in. */
  areListenersClosed = false
  readonly #mailboxes = new Map<string, Mailbox>()
  readonly #sessions = new Set<Session>()
  readonly #listeners = new Set<Server>()
  readonly #detachers = new Set<() => void>()
  #isStopping = false
  readonly #onEmpty: (() => void)[] = []

  /** @internal */
  constructor(authenticator: Authenticator) {
    this.authenticator = authenticator
  }

  /** Throws `DUPNAME` if the name is in use. */
  enable(name: string, options: MailboxOptions = {}): Mailbox {
    if (checks.name.read(name) === undefined)
      throw badConfig(`a mailbox's name must be ${checks.name.expected}, not ${show(name)}.`)
    const { paths = [], maxSessions = 1024 } = checkOptions(options, MAILBOX, 'enable')
    this.#checkRunning(name)
    if (this.#mailboxes.get(name)?.isEnabled)
      throw new CamError('DUPNAME', `this node has a mailbox ${show(name)} already.`)
    const mailbox = new Mailbox(
      name,
      paths.map((path, i) => readProposal(path, `paths[${i}]`)),
      maxSessions,
      (session) => this.#track(session),
    )
    if (this.#mailboxes.size % MAX_DISABLED === 0)
      for (const [key, { isEnabled }] of this.#mailboxes) if (!isEnabled) this.#mailboxes.delete(key)
    this.#mailboxes.set(name, mailbox)
    return mailbox
  }

  /** Opens a session to a mailbox of this node, or to `ws://host:port/NAME`. The default `timeout` is 30 s. */
  async open(target: string | URL, options: OpenOptions = {}): Promise<Session> {
    const { user, password, token, option, port, tls, signal, timeout, ...path } = checkOptions(options, OPEN, 'open')
    const { url, mailbox } = addressOf(target)
    this.#checkRunning(mailbox)
    const local = (): Line => this.localLine({ user, roles: [], isVerified: true })
    const connect = url ? await dialer(url, tls) : port ? (): Line => lineThrough(port) : local
    const session = await initiate(
      connect,
      { mailbox, path: readProposal(path, 'open'), user, password, token, option },
      { signal, timeout },
    )
    if (this.#isStopping) session.abort()
    else this.#track(session)
    return session
  }

  /** Answers the sessions that another thread opens with `{ port }`, until the port closes or the node stops. */
  serve(given: Port): void {
    if (!port.read(given)) throw badConfig(`serve takes ${port.expected}, not ${show(given)}.`)
    this.#checkRunning('')
    const detach = servePort(
      given,
      (line) => this.answer(line, { address: undefined }),
      () => this.#detachers.delete(detach),
    )
    this.#detachers.add(detach)
  }

  /** Serves this node's mailboxes over WebSocket, on loopback unless told otherwise. */
  listen(options?: ListenOptions): Promise<Listener> {
    return this.listenWith(options, undefined, { origins: [], trustedProxies: [] })
  }

  /** Refuses new sessions, asks each peer to close, and ends each mailbox's iteration. */
  async stop(options: StopOptions = {}): Promise<void> {
    const { hard, grace = hard ? 0 : undefined } = checkOptions(
      options,
      { hard: checks.boolean, grace: checks.duration },
      'stop',
    )
    if (!this.#isStopping) {
      this.#isStopping = true
      if (!hard) for (const session of this.#sessions) session.requestClose()
      for (const mailbox of this.#mailboxes.values()) mailbox.shut()
      for (const listener of this.#listeners) listener.stopAccepting()
    }
    const empty = new Promise<void>((resolve) => (this.#sessions.size === 0 ? resolve() : this.#onEmpty.push(resolve)))
    const closed = empty.then(() => {
      for (const detach of this.#detachers) detach()
      return Promise.all([...this.#listeners].map((listener) => listener.close()))
    })
    if (grace === undefined && this.#sessions.size > 0) return
    const abortAll = (): void => {
      for (const session of this.#sessions) session.abort()
    }
    const timer = grace && grace <= MAX_TIMER_MS ? setTimeout(abortAll, grace) : undefined
    if (hard || grace === 0) abortAll()
    await closed
    clearTimeout(timer)
  }

  /** @internal */
  async listenWith(
    options: ListenOptions | undefined,
    onRequest: HttpHandler | undefined,
    site: SiteSettings,
  ): Promise<Listener> {
    const settings = readListenOptions(options, site, this.authenticator.authenticate !== undefined)
    this.#checkRunning('')
    const { listen } = await import('./transports/server.js')
    const listener = await listen(
      settings,
      (line, initiator) => this.answer(line, initiator),
      onRequest,
      this.authenticator.warn,
    )
    if (this.#isStopping) await listener.close()
    this.#checkRunning('')
    this.#listeners.add(listener)
    return { url: listener.url, close: () => listener.close().finally(() => this.#listeners.delete(listener)) }
  }

  /** @internal Ends every session that came through a listener. */
  hangUp(): void {
    for (const listener of this.#listeners) listener.hangUp()
  }

  /** @internal */
  localLine(identity: Identity): Line {
    const [near, far] = linePair()
    this.answer(far, { identity })
    return near
  }

  /** @internal Takes a new line, and offers its session to the mailbox that the line's first frame names. */
  answer(line: Line, initiator: Initiator): void {
    let hasOpened = false
    line.handler = {
      lost: () => {},
      frame: (kind, text) => {
        if (kind !== Kind.open || hasOpened) throw new Error('a frame came before the session was open')
        hasOpened = true
        this.#offer(line, readOpening(text), initiator).catch((error) => refuse(line, error))
      },
    }
  }

  // Authentication comes first, so that a caller who is refused cannot learn which mailboxes exist.
  async #offer(line: Line, opening: Opening, initiator: Initiator): Promise<void> {
    const isLocal = 'identity' in initiator
    const identity = isLocal
      ? initiator.identity
      : await this.authenticator.admit(opening, initiator.address, this.terminalOf?.(opening))
    if (!line.isOpen) return
    this.#checkRunning(opening.mailbox)
    if (this.areListenersClosed && !isLocal && initiator.onAdmitted)
      throw new CamError('MAILBOX_DISABLED', 'the listener is closed for now.')
    const mailbox = this.#mailboxes.get(opening.mailbox)
    if (!mailbox) throw new CamError('MAILBOX_UNKNOWN', `the node has no mailbox ${show(opening.mailbox)}.`)
    const maxSend = Math.min(opening.path.maxSend, (!isLocal && initiator.maxRecord) || Infinity)
    if (!isLocal) initiator.onAdmitted?.()
    mailbox.offer(line, { ...opening, path: { ...opening.path, maxSend } }, identity)
  }

  #track(session: Session): void {
    if (session.state === 'closed') return
    this.#sessions.add(session)
    session.on('close', () => {
      this.#sessions.delete(session)
      if (this.#sessions.size === 0) for (const resolve of this.#onEmpty.splice(0)) resolve()
    })
  }

  #checkRunning(name: string): void {
    if (this.#isStopping)
      throw name ? disabledError(name) : new CamError('MAILBOX_DISABLED', 'the node has been stopped.')
  }
}

/**
 * Makes a node, which needs no executive.
 *
 * @example
 * const node = createNode()
 * const session = await node.open('ws://127.0.0.1:7000/ORDERS', { mode: 'alternate' })
 */
export function createNode(options: NodeOptions = {}): CamNode {
  const { authenticate } = checkOptions(options, { authenticate: checks.function<Authenticate>() }, 'createNode')
  return new CamNode(new Authenticator(authenticate, () => {}))
}
