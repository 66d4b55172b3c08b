import { type Session, withoutNulls } from '@tpos/cam'
import { writeLog } from '@tpos/executive'
import {
  borrow,
  checks,
  clearTimeout,
  type Encoded,
  MAX_TIMER_MS,
  setTimeout,
  type Timeout,
  TposError,
  toMember,
  toText,
} from '@tpos/protocol'
import { type Exchange, Exchanges } from './exchanges.js'
import { describeTerminal, type ExternalUser } from './guarded-executive.js'
import type { Logons } from './logons.js'
import { PendingNews } from './pending-news.js'
import { RequestIds } from './request-ids.js'
import { Verbs } from './verbs.js'
import type { Farewell, Request } from './wire.js'

const CLOSE_MS = 1000
const CANCELLED_BY_MASTER = JSON.stringify({
  name: 'CamError',
  code: 'FORBIDDEN',
  message: 'the master (an operator) is disconnecting this terminal.',
})
const whole = checks.integer(0)
const isTurn = ({ verb }: Request): boolean => verb === 'begin' || verb === 'answer'

/**
 * The server's side of one terminal. This object outlives a line, and keeps each reply until the client has
 * acknowledged the reply. So a request that is sent again is answered, and not run again.
 */
export class ServedTerminal {
  /** `who`, `conversation`, `userName` and `address` are set at each logon. */
  who!: ExternalUser
  /** The name under which the terminal's conversation is stored. */
  conversation!: string
  /** The name that the master sees: the verified user, or else the name that the client claims. */
  userName: string | undefined
  address: string | undefined
  /** Set after an overflow: how many requests the next line may have in flight, so that their replies fit. */
  private window: number | undefined
  readonly ids: RequestIds
  readonly exchanges = new Exchanges()
  private readonly verbs: Verbs
  private session: Session | undefined
  /** Set once the terminal is to be dismissed when its requests have ended. No new request starts from then on. */
  private leaving: 'cancelled' | 'closing' | undefined
  /** A request has come while the terminal was `leaving`, and has had no reply. */
  private hasIgnored = false
  /** Present while the terminal has a line. */
  private news: PendingNews | undefined
  /** The length of the records that wait for the client's credit. */
  private unsent = 0
  private idleTimer: Timeout | undefined

  constructor(
    private readonly logons: Logons,
    readonly clientKey: string,
    /** The highest number that the client had sent before this logon. */
    sent: number,
    /**
     * The client is in the executive's own process and reads replies as soon as it can, so no limit on unread replies
     * applies.
     */
    readonly isLocal: boolean,
  ) {
    this.ids = new RequestIds(clientKey, sent)
    this.verbs = new Verbs(logons, this)
  }

  get isBusy(): boolean {
    return this.exchanges.running > 0
  }

  get hasLine(): boolean {
    return this.session !== undefined
  }

  get givenName(): string | undefined {
    return this.who.terminalName
  }

  /** The input of service transactions. */
  get description(): object {
    return describeTerminal(this.who)
  }

  /** For a client that is logging on again. A line that it still has here must be dead. */
  abortLine(): void {
    this.session?.abort()
  }

  /** How many requests the client may have in flight on the line that is opening. */
  takeWindow(): number {
    const { window = this.logons.guarded.engine.config.terminals.maxCalls } = this
    this.window = undefined
    return window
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
    this.hasIgnored = false
    this.news = new PendingNews({
      read: () => this.pending(),
      isConversing: () => this.verbs.turns.isRunning,
      send: (record) => session === this.session && this.send(record),
    })
    const onGreeted = (): void => {
      if (session !== this.session) return
      if (this.leaving) this.dismissWhenQuiet(this.leaving)
      // Records may have come while the last answer of a logon dialog ran.
      this.read(session)
    }
    this.news.greet().then(onGreeted, () => session.abort())
  }

  dismissWhenQuiet(farewell: 'cancelled' | 'closing'): void {
    if (this.leaving !== 'cancelled' && (this.session || farewell === 'cancelled')) this.leaving = farewell
    if (this.leaving && this.news?.hasGreeted && this.exchanges.working === 0) void this.dismiss(this.leaving)
  }

  /**
   * Called when the listener opens again. If a request was ignored meanwhile, drops the line, since only a new line
   * makes a client resend.
   */
  cancelDismissal(): void {
    if (this.leaving !== 'closing') return
    this.leaving = undefined
    if (this.hasIgnored) this.session?.abort()
  }

  conversationChanged(): void {
    this.news?.changed()
  }

  /** Tells the client why its line ends, and closes the line. */
  async dismiss(farewell: Farewell): Promise<void> {
    const { session } = this
    if (!session) return
    this.send(`{"farewell":"${farewell}"}`)
    if (farewell === 'forced') this.exchanges.cancelAll()
    this.detach(session, farewell)
    await session.close({ timeout: CLOSE_MS }).catch(() => session.abort())
  }

  relay(request: Request, exchange: Exchange, kind: 'onMessage' | 'onProgress', value: Encoded): void {
    const { n } = request
    if (kind === 'onMessage')
      this.keep(exchange, `{"n":${n},"at":${exchange.records.length},"message":${toMember(value)}}`)
    // Progress is not queued, so a client that is behind misses some.
    else if (request.progress && this.unsent === 0) this.send(`{"n":${n},"progress":[${toMember(value)}]}`)
  }

  private async pending(): Promise<string> {
    return (await this.logons.conversations.get(this.conversation))?.turn ?? 'null'
  }

  private read(session: Session): void {
    try {
      this.idleTimer?.refresh()
      while (session === this.session) {
        const message = session.tryReceive()
        if (!message) return
        if (message.type === 'attention') this.exchanges.cancelAll()
        if (message.type !== 'data') continue
        if (message.value !== undefined) this.take(withoutNulls(Object(message.value)))
        if (message.end !== 'session') continue
        this.detach(session, 'disconnect')
        session.close({ timeout: CLOSE_MS }).catch(() => session.abort())
      }
    } catch (error) {
      this.drop(session, (error as Error).message)
    }
  }

  /**
   * Takes one record: a request, a cancellation, or an acknowledgement of replies. Throws if the client breaks the
   * protocol.
   */
  private take(record: Request & { got?: unknown; low?: unknown; unanswered?: unknown; cancel?: unknown }): void {
    const { n, got, cancel } = record
    if (Array.isArray(got)) {
      this.ids.noteAnsweredBelow(whole.read(record.low) ?? 0)
      for (const each of got) this.exchanges.forget(each)
      if (!Array.isArray(record.unanswered)) return
      const wanted = new Set(record.unanswered)
      this.exchanges.forgetAllBut((each) => wanted.has(each))
    } else if (cancel !== undefined) this.exchanges.get(cancel as number)?.controller?.abort()
    else if (whole.read(n) === undefined) throw new Error('a request has no number')
    else {
      const known = this.exchanges.get(n)
      if (known) {
        for (const text of known.records) this.send(text)
        if (isTurn(record)) this.news?.replied()
      } else if (!this.leaving || record.verb === 'break') this.start(record)
      // A resent request may have run before, so a refusal could be false. Such a request gets no reply.
      else if (this.leaving === 'closing' || record.again) this.hasIgnored = true
      else this.send(`{"n":${n},"error":${CANCELLED_BY_MASTER}}`)
    }
  }

  private start(request: Request): void {
    const { guarded } = this.logons
    const { maxCalls, maxUnread } = guarded.engine.config.terminals
    const { n } = request
    if (this.exchanges.running >= 4 * maxCalls + 1024) throw new Error('it floods the server')
    this.ids.noteStarted(n)
    const exchange = this.exchanges.start(n, request.verb === 'result' || request.verb === 'receive')
    const finish = (body: string, turn?: string): void => {
      if (!exchange.isRunning) return
      this.exchanges.end(exchange)
      this.keep(
        exchange,
        `{"n":${n}${this.exchanges.unreadBytes + body.length > maxUnread / 4 ? ',"ack":true' : ''}${body}}`,
      )
      if (isTurn(request)) this.news?.replied(turn)
      if (this.leaving) this.dismissWhenQuiet(this.leaving)
    }
    const succeed = (result: Encoded): void => {
      const text = toText(result)
      finish(text && `,"result":${text}`, text)
    }
    const fail = async (thrown: unknown): Promise<void> => {
      const error = await this.verbs.explain(request, thrown)
      const pending = isTurn(request) ? await this.pending().catch(() => '') : ''
      finish(`,"error":${toText(borrow(error, 'error', Infinity))}${pending && `,"pending":${pending}`}`, pending)
    }
    // A break must get through to a terminal that has all its calls in flight.
    if (this.exchanges.running <= maxCalls + Number(request.verb === 'break'))
      this.verbs.run(request, exchange).then(succeed, fail)
    else void fail(new TposError('OVERLOADED', `a terminal may have ${maxCalls} requests in flight.`))
  }

  private keep(exchange: Exchange, text: string): void {
    const { maxUnread } = this.logons.guarded.engine.config.terminals
    if (this.exchanges.unreadBytes > maxUnread && !this.isLocal) this.overflow(exchange)
    this.exchanges.keep(exchange, text)
    if (this.session) this.send(text)
    else this.logons.recountAway(this)
  }

  /**
   * Drops a client that has too many unread replies, and gives the replies up. If the client returns, its resends are
   * treated as after a crash, and it may have fewer requests in flight.
   */
  private overflow(latest: Exchange): void {
    const { maxCalls } = this.logons.guarded.engine.config.terminals
    this.window ??= Math.max(1, Math.min(maxCalls, this.exchanges.ended) >> 1)
    if (this.session) this.drop(this.session, 'it does not read its replies')
    this.exchanges.forgetAllBut((_, exchange) => exchange === latest)
    this.ids.noteRepliesDropped()
  }

  private send(text: string): void {
    const { session } = this
    if (!session || session.trySendText(text)) return
    // A client could escape `maxUnread` by acknowledging replies that it gives no credit for, so unsent records have a
    // limit too.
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

  private detach(session: Session, reason: Farewell | 'lost' | 'disconnect'): void {
    if (session !== this.session) return
    this.session = this.news = undefined
    this.logons.guarded.engine.observer.terminals--
    if (this.leaving === 'closing') this.leaving = undefined
    clearTimeout(this.idleTimer)
    this.idleTimer = undefined
    this.exchanges.endWaits()
    this.verbs.closeMail()
    this.logons.lineEnded(this, reason === 'lost' || reason === 'closing' || this.isBusy)
    if (!this.verbs.hasLoggedOff) void this.logons.runService('$DISCONNECT', this, { reason })
  }
}
