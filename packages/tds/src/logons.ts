import { CamError, type CamNode, MAX_MESSAGE_BYTES, type Offer, type Session } from '@tpos/cam'
import { type Service, writeLog } from '@tpos/executive'
import { clearTimeout, MiB, messageOf, setImmediate, setTimeout, type Timeout } from '@tpos/protocol'
import { Conversations } from './conversations.js'
import type { GuardedExecutive } from './guarded-executive.js'
import { logOn } from './logon.js'
import type { LogonDialog } from './logon-dialog.js'
import type { ServedTerminal } from './served-terminal.js'
import { TERMINAL_MAILBOX, WINDOW } from './wire.js'

/** A client that has lost its line is remembered for this long, within the two limits below on all such clients. */
const AWAY_MS = 300_000
const MAX_AWAY = 10_000
const MAX_AWAY_BYTES = 256 * MiB
const MAX_TERMINALS = 100_000

/**
 * Logs terminals on, keeps each terminal name to one client at a time, and remembers clients that have lost their
 * lines.
 */
export class Logons {
  readonly conversations: Conversations
  isBarred = false
  /** The logon dialogs under way, each with its user's name. */
  readonly dialogs = new Map<LogonDialog, string | undefined>()
  /** Every terminal, with or without a line, by its user and client secret. */
  private readonly byClient = new Map<string, ServedTerminal>()
  /** The terminals that have a line, by the name of their conversation. */
  private readonly byConversation = new Map<string, ServedTerminal>()
  private readonly away = new Map<ServedTerminal, { readonly timer: Timeout; bytes: number }>()
  private awayBytes = 0

  constructor(
    readonly guarded: GuardedExecutive,
    private readonly node: CamNode,
  ) {
    const onChange = (terminal: string): void => this.byConversation.get(terminal)?.conversationChanged()
    this.conversations = new Conversations(guarded.engine, onChange)
    guarded.engine.onTurn = onChange
    const path = { mode: 'simultaneous', code: 'value', window: WINDOW, maxSend: MAX_MESSAGE_BYTES - MiB } as const
    void this.acceptLogons(node.enable(TERMINAL_MAILBOX, { paths: [path], maxSessions: MAX_TERMINALS }))
  }

  all(): ServedTerminal[] {
    return [...this.byClient.values()]
  }

  terminalOf(clientKey: string): ServedTerminal | undefined {
    return this.byClient.get(clientKey)
  }

  holderOf(conversation: string): ServedTerminal | undefined {
    return this.byConversation.get(conversation)
  }

  /** Gives a terminal that has logged on its line and its name, and forces out the terminal that has the name. */
  seat(served: ServedTerminal, session: Session): void {
    void this.holderOf(served.conversation)?.dismiss('forced')
    this.byClient.set(served.clientKey, served)
    this.byConversation.set(served.conversation, served)
    this.clearAway(served)
    served.attach(session)
    if (this.node.areListenersClosed && !served.isLocal) served.dismissWhenQuiet('closing')
  }

  bar(isBarred: boolean): void {
    this.isBarred = isBarred
  }

  /** Logs off all of a user's terminals, and returns their number. */
  async cancel(user: string, isHard: boolean): Promise<number> {
    const terminals = this.all().filter(({ userName }) => userName === user)
    const dialogs = [...this.dialogs].filter(([, userName]) => userName === user)
    for (const [dialog] of dialogs)
      dialog.end(new CamError('FORBIDDEN', 'the master (an operator) has disconnected this terminal.'))
    for (const served of terminals) {
      served.dismissWhenQuiet('cancelled')
      if (isHard) served.exchanges.cancelAll()
    }
    if (isHard) await Promise.all(terminals.map(({ conversation }) => this.conversations.drop(conversation)))
    return terminals.length + dialogs.length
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
    for (const dialog of this.dialogs.keys()) dialog.end(new CamError('MAILBOX_DISABLED', 'the server is closing.'))
    await new Promise<void>(setImmediate)
    await Promise.all(this.all().map((served) => served.dismiss('closing')))
    for (const served of this.away.keys()) this.lineEnded(served, false)
  }

  private async acceptLogons(offers: AsyncIterable<Offer>): Promise<void> {
    for await (const offer of offers) void logOn(this, offer)
  }

  private clearAway(served: ServedTerminal): void {
    const { timer, bytes = 0 } = this.away.get(served) ?? {}
    clearTimeout(timer)
    this.awayBytes -= bytes
    this.away.delete(served)
  }
}
