import { randomBytes } from 'node:crypto'
import { clearTimeout, setTimeout } from 'node:timers'
import { CamError, type CamNode, MAX_MESSAGE_BYTES, type Offer } from '@tpos/cam'
import { type Service, writeLog } from '@tpos/executive'
import { checkOptions, checks, MiB, maskText, messageOf, show, TposError } from '@tpos/protocol'
import { Conversations } from './conversations.js'
import { externalUserOf, type GuardedExecutive } from './guarded-executive.js'
import { ServedTerminal } from './served-terminal.js'
import { type LogonAccepted, TERMINAL_MAILBOX, WINDOW } from './wire.js'

/** A client that has lost its line is remembered for this long, within the two limits below on all such clients. */
const AWAY_MS = 300_000
const MAX_AWAY = 10_000
const MAX_AWAY_BYTES = 256 * MiB
const MAX_TERMINALS = 100_000

const LOGON = {
  client: checks.when<string>(
    '16 to 64 letters and digits',
    (value) => typeof value === 'string' && /^\w{16,64}$/.test(value),
  ),
  terminal: checks.storedName,
  force: checks.boolean,
  place: checks.when<string>('text', (value) => value === '' || checks.storedName.read(value) !== undefined),
  sent: checks.integer(0),
}

/**
 * Logs terminals on, keeps each terminal name to one client at a time, and remembers clients that have lost their
 * lines.
 */
export class Logons {
  readonly conversations: Conversations
  isBarred = false
  /** Every terminal, with or without a line, by its user and client secret. */
  private readonly byClient = new Map<string, ServedTerminal>()
  /** The terminals that are logging on or have a line, by the name of their conversation. */
  private readonly byConversation = new Map<string, ServedTerminal>()
  private readonly away = new Map<ServedTerminal, { readonly timer: NodeJS.Timeout; bytes: number }>()
  private awayBytes = 0

  constructor(
    readonly guarded: GuardedExecutive,
    private readonly node: CamNode,
  ) {
    this.conversations = new Conversations(guarded.engine)
    guarded.engine.onTurn = (terminal) => this.byConversation.get(terminal)?.showPending()
    const path = { mode: 'simultaneous', code: 'value', window: WINDOW, maxSend: MAX_MESSAGE_BYTES - MiB } as const
    void this.acceptLogons(node.enable(TERMINAL_MAILBOX, { paths: [path], maxSessions: MAX_TERMINALS }))
  }

  all(): ServedTerminal[] {
    return [...this.byClient.values()]
  }

  bar(isBarred: boolean): void {
    this.isBarred = isBarred
  }

  /** Logs off all of a user's terminals, and returns their number. */
  async cancel(user: string, isHard: boolean): Promise<number> {
    const terminals = this.all().filter(({ userName }) => userName === user)
    for (const served of terminals) {
      served.dismissWhenQuiet('cancelled')
      if (isHard) served.exchanges.cancelAll()
    }
    if (isHard) await Promise.all(terminals.map(({ conversation }) => this.conversations.drop(conversation)))
    return terminals.length
  }

  /** Runs a service transaction such as `$DISCONNECT`. A failure is logged, and gives `undefined`. */
  async runService(name: Service, served: ServedTerminal, details?: object): Promise<unknown> {
    const { engine } = this.guarded
    if (engine.closing.closesAt !== undefined) return undefined
    return engine.admission.serve(name, { ...served.description, ...details }, served.who).catch((err) => {
      writeLog(engine.config.logger, 'error', { err }, `${name} failed: ${messageOf(err)}`)
    })
  }

  /** Notes that a terminal's line has ended. A terminal that `mayReturn` is remembered as away. */
  lineEnded(served: ServedTerminal, mayReturn: boolean): void {
    if (this.byConversation.get(served.conversation) === served) this.byConversation.delete(served.conversation)
    this.clearAway(served)
    if (!mayReturn) {
      this.byClient.delete(served.clientKey)
      return
    }
    // A terminal with a running request is kept past the limit, so that a resend finds the request and does not start
    // it again.
    const timer = setTimeout(() => this.lineEnded(served, served.isBusy), AWAY_MS).unref()
    this.away.set(served, { timer, bytes: 0 })
    this.recountAway(served)
  }

  /**
   * Recounts the replies kept for a terminal that is away, which grow as its requests end. Over the limits, forgets the
   * idle terminals that have been away longest.
   */
  recountAway(served: ServedTerminal): void {
    const kept = this.away.get(served)
    if (!kept) return
    this.awayBytes += served.exchanges.unreadBytes - kept.bytes
    kept.bytes = served.exchanges.unreadBytes
    for (const oldest of this.away.keys()) {
      if (this.away.size <= MAX_AWAY && this.awayBytes <= MAX_AWAY_BYTES) break
      if (!oldest.isBusy) this.lineEnded(oldest, false)
    }
  }

  /** Sends the last replies, and then closes the lines. Call this once the executive has closed. */
  async stop(): Promise<void> {
    await new Promise(setImmediate)
    await Promise.all(this.all().map((served) => served.dismiss('closing')))
    for (const served of this.away.keys()) this.lineEnded(served, false)
  }

  private async acceptLogons(offers: AsyncIterable<Offer>): Promise<void> {
    for await (const offer of offers) {
      this.logOn(offer).catch((error) => offer.refuse(this.refusal(error, offer)))
    }
  }

  private async logOn(offer: Offer): Promise<void> {
    const { engine } = this.guarded
    const { client, terminal, force, place: earlier, sent = 0 } = checkOptions(offer.option, LOGON, 'a logon')
    const who = externalUserOf(offer.identity, terminal)
    if (client === undefined) throw new CamError('REJECTED', 'a logon needs a `client`.')
    if (engine.closing.closesAt !== undefined) throw new CamError('MAILBOX_DISABLED', 'the server is closing.')
    const clientKey = JSON.stringify([who.user, client])
    if (this.isBarred && !this.byClient.has(clientKey))
      throw new CamError('MAILBOX_DISABLED', 'new logons are barred for now.')
    // Unverified users share one identity. The name that such a user claims only keeps conversations apart.
    const conversationOf = (place: string): string =>
      JSON.stringify([who.user, who.user ? '' : (offer.identity.user ?? ''), terminal === undefined ? [place] : place])
    const isTaken = (place: string): boolean =>
      (this.byConversation.get(conversationOf(place))?.clientKey ?? clientKey) !== clientKey
    let place = terminal ?? earlier ?? ''
    if (isTaken(place) && !force) {
      if (terminal !== undefined)
        throw new CamError(
          'DUPLICATE_USER',
          `this user has a terminal ${show(terminal)} already. Give another name, or \`force\`.`,
        )
      place = randomBytes(8).toString('hex')
    }

    const served =
      this.byClient.get(clientKey) ?? new ServedTerminal(this, clientKey, sent, offer.identity.isLocal ?? false)
    const attempt = served.beginLogon(who, conversationOf(place), terminal, sent)
    const holder = this.byConversation.get(served.conversation)
    const displaced = holder?.hasLine ? holder : holder?.displaced
    served.displaced = displaced
    served.userName = offer.identity.user
    this.byClient.set(clientKey, served)
    this.byConversation.set(served.conversation, served)
    this.clearAway(served)
    try {
      const pending = await this.conversations.get(served.conversation)
      const verdict = await engine.admission
        .serve(
          '$LOGON',
          { ...served.description, pending: pending !== undefined, reconnect: earlier !== undefined },
          who,
        )
        .catch(asRefusal)
      if (verdict === false) throw new CamError('FORBIDDEN', 'the logon was refused.')
      if (Object(verdict).drop === true) await this.conversations.drop(served.conversation)
      if (!served.isAttempt(attempt) || this.byConversation.get(served.conversation) !== served)
        throw new CamError('DUPLICATE_USER', "a later logon has taken this terminal's place.")
      const session = offer.accept({ place, maxCalls: served.takeWindow() } satisfies LogonAccepted)
      if (displaced) void displaced.dismiss('forced')
      served.attach(session)
      if (this.node.areListenersClosed && !served.isLocal) served.dismissWhenQuiet('closing')
    } catch (error) {
      if (served.isAttempt(attempt)) this.lineEnded(served, served.isBusy || served.exchanges.unreadBytes > 0)
      if (displaced?.hasLine && !this.byConversation.has(displaced.conversation))
        this.byConversation.set(displaced.conversation, displaced)
      throw error
    } finally {
      if (served.isAttempt(attempt)) served.displaced = undefined
    }
  }

  private clearAway(served: ServedTerminal): void {
    const { timer, bytes = 0 } = this.away.get(served) ?? {}
    clearTimeout(timer)
    this.awayBytes -= bytes
    this.away.delete(served)
  }

  private refusal(error: unknown, { identity: { user } }: Offer): CamError {
    const { code, message } = this.guarded.toWireError(error, { user })
    writeLog(this.guarded.engine.config.logger, 'warn', { user }, `a logon was refused: ${message}`)
    if (error instanceof CamError) return error
    return new CamError(code === 'BAD_CONFIG' ? 'REJECTED' : 'NODE_UNREACHABLE', message)
  }
}

/**
 * An abort or a throw in `$LOGON` refuses the user for good. An error of the executive's own is passed on, so that the
 * client tries again.
 */
function asRefusal(error: unknown): never {
  throw error instanceof TposError && error.code !== 'ABORTED'
    ? error
    : new CamError('FORBIDDEN', maskText(messageOf(error)))
}
