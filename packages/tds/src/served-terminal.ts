import { createHash } from 'node:crypto'
import { clearTimeout, setTimeout } from 'node:timers'
import type { Session } from '@tpos/cam'
import { type Numbered, writeLog } from '@tpos/executive'
import { borrow, ChurnMap, checks, type Encoded, MAX_TIMER_MS, TposError, toMember, toText } from '@tpos/protocol'
import type { ExternalUser } from './guarded-executive.js'
import type { Logons } from './logons.js'
import { Verbs } from './verbs.js'
import type { Farewell, Request } from './wire.js'

/** Stored replies are deleted so many at a time. */
const FORGET_EVERY = 64
const OVERHEAD_BYTES = 256
const CLOSE_MS = 1000
const CANCELLED_BY_MASTER = JSON.stringify({
  name: 'CamError',
  code: 'FORBIDDEN',
  message: 'the master is putting this terminal out.',
})
const whole = checks.integer(0)
const ignore = (): void => {}

/** A request, from its arrival until its client has the reply. */
export class Exchange {
  /** Its messages and then its reply, for sending again. */
  readonly records: string[] = []
  bytes = 0
  isRunning = true
  /** It only waits, for a job or for mail. So it can end with its line, and be asked again. */
  isWait = false
  controller: AbortController | undefined
}

/**
 * The server's side of one client. It outlives a line, and keeps each reply until the client has it,
 * so a request that is sent again is answered and not run again.
 */
export class ServedTerminal {
  /** These three are set at each logon. */
  who!: ExternalUser
  conversation!: string
  givenName: string | undefined
  /** For the master: who it is, or else who it claims to be. */
  userName: string | undefined
  unreadBytes = 0
  /** The terminal that it is putting out, while it logs on. */
  displaced: ServedTerminal | undefined
  /** Set after an overflow, for the next line: so many replies fit. */
  private window: number | undefined
  readonly verbs: Verbs
  private session: Session | undefined
  /** Set once it is to go when its requests have ended. It starts no more. */
  private leaving: 'cancelled' | 'closing' | undefined
  private hasIgnored = false
  /** A client takes the first record on a line for its greeting, whatever that says. */
  private hasGreeted = false
  private attempts = 0
  private readonly exchanges = new ChurnMap<number, Exchange>()
  private running = 0
  private highest: number
  private low = 0
  private forgotten = 0
  /** The length of the records that wait for the client's credit. */
  private unsent = 0
  private controller: AbortController | undefined
  private idleTimer: NodeJS.Timeout | undefined
  private readonly idPrefix: string

  constructor(
    private readonly logons: Logons,
    readonly clientKey: string,
    /** Requests up to this number may have run without this served's knowing. */
    private unknownTo: number,
    /** In the executive's own process, where a reply is taken as soon as it can be. */
    readonly isLocal: boolean,
  ) {
    this.highest = unknownTo
    this.verbs = new Verbs(logons, this)
    this.idPrefix = `t${createHash('sha256').update(clientKey).digest('hex').slice(0, 24)}`
  }

  get isBusy(): boolean {
    return this.running > 0
  }

  /** Those in flight that do more than wait. */
  get requests(): number {
    return [...this.exchanges.values()].filter(({ isRunning, isWait }) => isRunning && !isWait).length
  }

  get hasLine(): boolean {
    return this.session !== undefined
  }

  /** The input of service transactions. */
  get description(): object {
    return { user: this.who.user || undefined, roles: this.who.roles, terminal: this.givenName }
  }

  /** Begins a logon, and gives its number. A line that it still has must be dead. */
  beginLogon(who: ExternalUser, conversation: string, givenName: string | undefined, sent: number): number {
    // It may have been to another node meanwhile.
    if (this.logons.guarded.engine.config.store.cluster) this.unknownTo = Math.max(this.unknownTo, sent)
    this.session?.abort()
    if (this.attempts > 0) this.logons.lineEnded(this, true)
    Object.assign(this, { who, conversation, givenName })
    return ++this.attempts
  }

  /** How many requests its client may have in flight on the line that is opening. */
  takeWindow(): number {
    const { window = this.logons.guarded.engine.config.terminals.maxCalls } = this
    this.window = undefined
    return window
  }

  isAttempt(attempt: number): boolean {
    return attempt === this.attempts
  }

  attach(session: Session): void {
    const { config, observer } = this.logons.guarded.engine
    const { idle } = config.terminals
    observer.logons++
    observer.terminals++
    this.session = session
    session.on('readable', () => this.read(session)).on('close', () => this.detach(session, 'lost'))
    const onIdle = (): unknown => (this.isBusy ? this.idleTimer?.refresh() : this.dismiss('idle'))
    if (idle <= MAX_TIMER_MS) this.idleTimer = setTimeout(onIdle, idle).unref()
    this.hasGreeted = this.hasIgnored = false
    const greet = (turn: string): void => {
      if (session !== this.session) return
      this.send(`{"pending":${turn}}`)
      this.hasGreeted = true
      if (this.leaving) this.dismissWhenQuiet(this.leaving)
    }
    this.verbs.pending().then(greet, () => session.abort())
  }

  dismissWhenQuiet(farewell: 'cancelled' | 'closing'): void {
    if (this.leaving !== 'cancelled' && (this.session || farewell === 'cancelled')) this.leaving = farewell
    if (this.leaving && this.hasGreeted && this.requests === 0) void this.dismiss(this.leaving)
  }

  /** The listener is open again. Only a new line makes a client repeat what went unanswered. */
  cancelDismissal(): void {
    if (this.leaving !== 'closing') return
    this.leaving = undefined
    if (this.hasIgnored) this.session?.abort()
  }

  /** Its conversation has changed. A request that changed it tells so in its reply. */
  showPending(): void {
    if (!this.session || this.verbs.isConversing) return
    this.verbs.pending().then((turn) => this.verbs.isConversing || this.send(`{"pending":${turn}}`), ignore)
  }

  /** Ends its line in good order. */
  async dismiss(farewell: Farewell): Promise<void> {
    const { session } = this
    if (!session) return
    this.send(`{"farewell":"${farewell}"}`)
    if (farewell === 'forced') this.cancelAll()
    this.detach(session, farewell)
    await session.close({ timeout: CLOSE_MS }).catch(() => session.abort())
  }

  /** One for all plain calls, since making a signal costs more than a call. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController()
    return this.controller.signal
  }

  cancelAll(): void {
    const controllers = [this.controller, ...Array.from(this.exchanges.values(), ({ controller }) => controller)]
    this.controller = undefined
    for (const controller of controllers) controller?.abort()
  }

  mayHaveRun(n: number): boolean {
    return n <= this.unknownTo
  }

  idOf(n: number): string {
    return this.idPrefix + n.toString(36).padStart(11, '0')
  }

  numbered(n: number): Numbered {
    if (this.low < this.forgotten + FORGET_EVERY) return { id: this.idOf(n), forgets: undefined }
    this.forgotten = this.low
    return { id: this.idOf(n), forgets: [this.idPrefix, this.idOf(Math.min(n, this.low))] }
  }

  relay(request: Request, exchange: Exchange, kind: 'onMessage' | 'onProgress', value: Encoded): void {
    const { n } = request
    if (kind === 'onMessage')
      this.keep(exchange, `{"n":${n},"at":${exchange.records.length},"message":${toMember(value)}}`)
    // Progress is not worth a queue: a client that is behind misses some.
    else if (request.progress && this.unsent === 0) this.send(`{"n":${n},"progress":[${toMember(value)}]}`)
  }

  private read(session: Session): void {
    try {
      this.idleTimer?.refresh()
      while (session === this.session) {
        const message = session.tryReceive()
        if (!message) return
        if (message.type === 'attention') this.cancelAll()
        if (message.type !== 'data') continue
        if (message.value !== undefined) this.take(Object(message.value))
        if (message.end !== 'session') continue
        this.detach(session, 'disconnect')
        session.close({ timeout: CLOSE_MS }).catch(() => session.abort())
      }
    } catch (error) {
      this.drop(session, (error as Error).message)
    }
  }

  /** A request, a cancellation, or word of the replies that have arrived. Throws if the client breaks the protocol. */
  private take(record: Request & { got?: unknown; low?: unknown; unanswered?: unknown; cancel?: unknown }): void {
    const { n, got, cancel } = record
    if (Array.isArray(got)) {
      this.low = Math.max(this.low, Math.min(whole.read(record.low) ?? 0, this.highest + 1))
      for (const each of got) this.forget(each)
      if (!Array.isArray(record.unanswered)) return
      const wanted = new Set(record.unanswered)
      for (const each of [...this.exchanges.keys()]) if (!wanted.has(each)) this.forget(each)
    } else if (cancel !== undefined) this.exchanges.get(cancel as number)?.controller?.abort()
    else if (whole.read(n) === undefined) throw new Error('a request has no number')
    else {
      const known = this.exchanges.get(n)
      if (known) for (const text of known.records) this.send(text)
      else if (!this.leaving || record.verb === 'break') this.start(record)
      // A resend may have run before, so it cannot be told no.
      else if (this.leaving === 'closing' || record.again) this.hasIgnored = true
      else this.send(`{"n":${n},"error":${CANCELLED_BY_MASTER}}`)
    }
  }

  private start(request: Request): void {
    const { guarded } = this.logons
    const { maxCalls, maxUnread } = guarded.engine.config.terminals
    const { n } = request
    const exchange = new Exchange()
    const finish = (body: string): void => {
      if (!exchange.isRunning) return
      this.running--
      exchange.isRunning = false
      exchange.controller = undefined
      this.keep(exchange, `{"n":${n}${this.unreadBytes + body.length > maxUnread / 4 ? ',"ack":true' : ''}${body}}`)
      if (this.leaving) this.dismissWhenQuiet(this.leaving)
    }
    const succeed = (result: Encoded): void => finish(result === '' ? '' : `,"result":${toText(result)}`)
    const fail = async (thrown: unknown): Promise<void> => {
      const error = await this.verbs.explain(request, thrown)
      const pending =
        request.verb === 'begin' || request.verb === 'answer' ? await this.verbs.pending().catch(() => '') : ''
      finish(`,"error":${toText(borrow(error, 'error', Infinity))}${pending && `,"pending":${pending}`}`)
    }
    if (this.running >= 4 * maxCalls + 1024) throw new Error('it floods the server')
    this.highest = Math.max(this.highest, n)
    this.exchanges.set(n, exchange)
    exchange.isWait = request.verb === 'result' || request.verb === 'receive'
    // A break must get through to a terminal that has all its calls in flight.
    if (++this.running <= maxCalls + Number(request.verb === 'break'))
      this.verbs.run(request, exchange).then(succeed, fail)
    else void fail(new TposError('OVERLOADED', `a terminal may have ${maxCalls} requests in flight.`))
  }

  private keep(exchange: Exchange, text: string): void {
    const { maxUnread } = this.logons.guarded.engine.config.terminals
    if (this.unreadBytes > maxUnread && !this.isLocal) this.overflow(exchange)
    exchange.records.push(text)
    exchange.bytes += text.length + OVERHEAD_BYTES
    this.unreadBytes += text.length + OVERHEAD_BYTES
    if (this.session) this.send(text)
    else this.logons.recountAway(this)
  }

  /** What it has not read is given up. If it comes back, its requests are treated as after a crash, and fewer are let in at once. */
  private overflow(latest: Exchange): void {
    const kept = [...this.exchanges.values()].filter(({ isRunning }) => !isRunning).length
    const { maxCalls } = this.logons.guarded.engine.config.terminals
    this.window ??= Math.max(1, Math.min(maxCalls, kept) >> 1)
    if (this.session) this.drop(this.session, 'it does not read its replies')
    for (const [n, exchange] of [...this.exchanges.entries()]) if (exchange !== latest) this.forget(n)
    this.unknownTo = this.highest
  }

  private forget(n: number): void {
    const exchange = this.exchanges.get(n)
    if (!exchange || exchange.isRunning) return
    this.exchanges.delete(n)
    this.unreadBytes -= exchange.bytes
  }

  private send(text: string): void {
    const { session } = this
    if (!session || session.trySendText(text)) return
    // Acknowledging what it has not let through must not free it of the limit.
    if (this.unsent > 2 * this.logons.guarded.engine.config.terminals.maxUnread && !this.isLocal) {
      this.drop(session, 'it does not read its replies')
      return
    }
    this.unsent += text.length
    session
      .sendText(text)
      .catch(() => this.drop(session, 'it does not read its replies'))
      .finally(() => {
        this.unsent -= text.length
      })
  }

  private drop(session: Session, why: string): void {
    if (session !== this.session) return
    writeLog(
      this.logons.guarded.engine.config.logger,
      'warn',
      { user: this.who.user },
      `a terminal was dropped: ${why}`,
    )
    session.abort()
  }

  private endWaits(): void {
    for (const [n, exchange] of [...this.exchanges.entries()]) {
      if (!exchange.isWait || !exchange.isRunning) continue
      this.running--
      exchange.isRunning = false
      exchange.controller?.abort()
      this.forget(n)
    }
  }

  private detach(session: Session, reason: Farewell | 'lost' | 'disconnect'): void {
    if (session !== this.session) return
    this.session = undefined
    this.logons.guarded.engine.observer.terminals--
    if (this.leaving === 'closing') this.leaving = undefined
    clearTimeout(this.idleTimer)
    this.idleTimer = undefined
    this.endWaits()
    this.verbs.closeMail()
    this.logons.lineEnded(this, reason === 'lost' || reason === 'closing' || this.isBusy)
    if (!this.verbs.hasLoggedOff) void this.logons.runService('$DISCONNECT', this, { reason })
  }
}
