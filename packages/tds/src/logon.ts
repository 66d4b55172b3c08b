import { randomBytes } from 'node:crypto'
import { CamError, type Offer, type Session, withoutNulls } from '@tpos/cam'
import { jobOfRequest, LOGON_DIALOG, writeLog } from '@tpos/executive'
import { type Checked, checkOptions, checks, maskText, messageOf, show, TposError } from '@tpos/protocol'
import { isQuestion } from './conversations.js'
import { describeTerminal, type ExternalUser, externalUserOf } from './guarded-executive.js'
import { LogonDialog, type LogonTurn } from './logon-dialog.js'
import type { Logons } from './logons.js'
import { logonIdOf } from './request-ids.js'
import { ServedTerminal } from './served-terminal.js'
import type { LogonAccepted } from './wire.js'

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

/** Takes an offer through `$LOGON` and its dialog, to a terminal or a refusal. */
export async function logOn(logons: Logons, offer: Offer): Promise<void> {
  let logon: Logon | undefined
  try {
    logon = new Logon(logons, offer)
    await logon.run()
  } catch (error) {
    const { user } = offer.identity
    const { code, message } = logons.guarded.toWireError(error, { user })
    writeLog(logons.guarded.engine.config.logger, 'warn', { user }, `a logon was refused: ${message}`)
    const refusal =
      error instanceof CamError ? error : new CamError(code === 'BAD_CONFIG' ? 'REJECTED' : 'NODE_UNREACHABLE', message)
    await (logon?.dialog ? logon.dialog.refuse(refusal) : offer.refuse(refusal))
  } finally {
    if (logon?.dialog) logons.dialogs.delete(logon.dialog)
  }
}

/** One logon. It takes no name, and puts no other terminal out, until `$LOGON` and its dialog have let it in. */
class Logon {
  dialog: LogonDialog | undefined
  private readonly option: Checked<typeof LOGON>
  private readonly who: ExternalUser
  private readonly clientKey: string
  private place: string

  constructor(
    private readonly logons: Logons,
    private readonly offer: Offer,
  ) {
    this.option = checkOptions(withoutNulls(offer.option), LOGON, 'a logon')
    const { client, terminal, place } = this.option
    if (client === undefined) throw new CamError('REJECTED', 'a logon needs a `client`.')
    this.who = externalUserOf(offer.identity, terminal)
    this.clientKey = JSON.stringify([this.who.user, client])
    this.place = terminal ?? place ?? ''
  }

  /** Unverified users share one identity. The name that such a user claims only keeps conversations apart. */
  private get conversation(): string {
    const { who, offer, option, place } = this
    return JSON.stringify([who.user, who.user ? '' : (offer.identity.user ?? ''), option.terminal ?? [place]])
  }

  async run(): Promise<void> {
    const { logons } = this
    this.checkEntry()
    logons.terminalOf(this.clientKey)?.abortLine()
    const pending = isQuestion(await logons.conversations.row(this.conversation))
    const last = logons.guarded.engine.routes.find('$LOGON') && (await this.askSite(pending).catch(asRefusal))
    if (last?.reply === false) throw new CamError('FORBIDDEN', 'the logon was refused.')
    if (last) {
      this.checkEntry()
      if (Object(last.reply).drop === true) await logons.conversations.drop(this.conversation)
      await this.storeLogon()
    }
    this.checkEntry()
    this.admit(last)
  }

  /** Throws unless the client may come in now, and moves a terminal without a name out of another's way. */
  private checkEntry(): void {
    const { logons, clientKey } = this
    const { terminal, force } = this.option
    this.dialog?.checkNotEnded()
    if (logons.guarded.engine.closing.closesAt !== undefined)
      throw new CamError('MAILBOX_DISABLED', 'the server is closing.')
    if (logons.isBarred && !logons.terminalOf(clientKey))
      throw new CamError('MAILBOX_DISABLED', 'new logons are barred for now.')
    if (force || (logons.holderOf(this.conversation)?.clientKey ?? clientKey) === clientKey) return
    if (terminal !== undefined)
      throw new CamError(
        'DUPLICATE_USER',
        `this user has a terminal ${show(terminal)} already. Give another name, or \`force\`.`,
      )
    this.place = randomBytes(8).toString('hex')
  }

  /** Runs `$LOGON`, and the dialog if it asks. */
  private async askSite(pending: boolean): Promise<LogonTurn | undefined> {
    const { logons, who, offer } = this
    const { admission, config } = logons.guarded.engine
    const reconnect = await this.isReconnection()
    const input = { ...describeTerminal(who), pending, reconnect }
    const options = { ...who, dialog: { terminal: LOGON_DIALOG } }
    const first = (await admission.serve('$LOGON', input, options)) as LogonTurn | undefined
    if (!first?.next) return first
    this.dialog = new LogonDialog(logons.guarded, who, offer.accept(this.accepted(config.terminals.maxCalls)))
    logons.dialogs.set(this.dialog, offer.identity.user)
    return this.dialog.hold(first)
  }

  /** A site may spare a reconnection its dialog, so a remote client's word is not enough: the client must have been let in before. */
  private async isReconnection(): Promise<boolean> {
    const { logons, clientKey } = this
    if (this.option.place === undefined) return false
    if (this.offer.identity.isLocal || logons.terminalOf(clientKey)) return true
    const stored = await logons.guarded.engine.finds.get(logonIdOf(clientKey)).catch(unlessStoreless)
    return stored !== undefined
  }

  /** Lets another node, or this one after a restart, know the client. If that fails, a reconnection there counts as a new logon. */
  private async storeLogon(): Promise<void> {
    if (this.offer.identity.isLocal) return
    const row = jobOfRequest({ id: logonIdOf(this.clientKey) }, { keyword: '$LOGON', user: this.who.user }, '')
    await this.logons.guarded.engine.commits.get({ submits: [row] }).catch(() => {})
  }

  private accepted(maxCalls: number): LogonAccepted {
    return { place: this.place, maxCalls, traces: true }
  }

  private admit(last: LogonTurn | undefined): void {
    const { logons, offer, dialog, clientKey, who, conversation } = this
    const { user: userName, address, isLocal = false } = offer.identity
    const { sent = 0 } = this.option
    const served = logons.terminalOf(clientKey) ?? new ServedTerminal(logons, clientKey, sent, isLocal)
    const accepted = this.accepted(served.takeWindow())
    // Either of these throws if the client has gone, and nothing has changed yet.
    const session: Session = dialog ? dialog.admit(last as LogonTurn, accepted) : offer.accept(accepted)
    served.abortLine()
    // The client may have been connected to another node since its last logon here.
    if (logons.guarded.engine.config.store.cluster) served.ids.noteSentElsewhere(sent)
    logons.seat(Object.assign(served, { who, conversation, userName, address }), session)
  }
}

function unlessStoreless(error: { code?: string }): undefined {
  if (error.code === 'BAD_CONFIG' || error.code === 'STORE_LOCKED') return undefined
  throw error
}

/**
 * An abort or a throw in `$LOGON` refuses the user for good. An error of the executive's own is passed on, so that the
 * client tries again.
 */
function asRefusal(error: unknown): never {
  const isOwn = error instanceof CamError || (error instanceof TposError && error.code !== 'ABORTED')
  throw isOwn ? error : new CamError('FORBIDDEN', maskText(messageOf(error)))
}
