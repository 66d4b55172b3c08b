import { randomBytes } from 'node:crypto'
import { clearTimeout, setTimeout } from 'node:timers'
import { CamError, type CamNode, MAX_MESSAGE_BYTES, type Offer } from '@tpos/cam'
import { type Service, writeLog } from '@tpos/executive'
import { checkOptions, checks, MiB, maskText, messageOf, show, TposError } from '@tpos/protocol'
import { Conversations } from './conversations.js'
import { type Front, outsiderOf } from './front.js'
import { Station } from './station.js'
import { TERMINAL_MAILBOX, type Welcome, WINDOW } from './wire.js'

/** A client that has lost its line is remembered for this long, and so many of them. */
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

/** Lets terminals in, and keeps one to each name. */
export class Logons {
  readonly conversations: Conversations
  isBarred = false
  /** By user and client secret, whether or not they have a line. */
  private readonly stations = new Map<string, Station>()
  /** By the name of their conversation, while they are logging on or have a line. */
  private readonly places = new Map<string, Station>()
  private readonly away = new Map<Station, { readonly timer: NodeJS.Timeout; bytes: number }>()
  private awayBytes = 0

  constructor(
    readonly front: Front,
    private readonly node: CamNode,
  ) {
    this.conversations = new Conversations(front.engine)
    front.engine.onTurn = (terminal) => this.places.get(terminal)?.showPending()
    const path = { mode: 'simultaneous', code: 'value', window: WINDOW, maxSend: MAX_MESSAGE_BYTES - MiB } as const
    void this.attend(node.enable(TERMINAL_MAILBOX, { paths: [path], maxSessions: MAX_TERMINALS }))
  }

  all(): Station[] {
    return [...this.stations.values()]
  }

  bar(isBarred: boolean): void {
    this.isBarred = isBarred
  }

  /** Puts a user's terminals out, and gives their number. */
  async cancel(user: string, isHard: boolean): Promise<number> {
    const stations = this.all().filter(({ userName }) => userName === user)
    for (const station of stations) {
      station.windDown('cancelled')
      if (isHard) station.cancelAll()
    }
    if (isHard) await Promise.all(stations.map(({ terminal }) => this.conversations.drop(terminal)))
    return stations.length
  }

  /** Runs a service transaction whose outcome changes nothing. */
  async tell(name: Service, station: Station, details?: object): Promise<unknown> {
    const { engine } = this.front
    if (engine.closing.closesAt !== undefined) return undefined
    return engine.serve(name, { ...station.description, ...details }, station.who).catch((err) => {
      writeLog(engine.config.logger, 'error', { err }, `${name} failed: ${messageOf(err)}`)
    })
  }

  /** A station's line has gone. */
  left(station: Station, mayReturn: boolean): void {
    if (this.places.get(station.terminal) === station) this.places.delete(station.terminal)
    this.returned(station)
    if (!mayReturn) {
      this.stations.delete(station.name)
      return
    }
    // While a request runs, a resend must find it here.
    const timer = setTimeout(() => this.left(station, station.isBusy), AWAY_MS).unref()
    this.away.set(station, { timer, bytes: 0 })
    this.weigh(station)
  }

  /** Counts what is kept for a station that is away, which grows as its requests end. */
  weigh(station: Station): void {
    const kept = this.away.get(station)
    if (!kept) return
    this.awayBytes += station.unreadBytes - kept.bytes
    kept.bytes = station.unreadBytes
    for (const oldest of this.away.keys()) {
      if (this.away.size <= MAX_AWAY && this.awayBytes <= MAX_AWAY_BYTES) break
      if (!oldest.isBusy) this.left(oldest, false)
    }
  }

  /** Once the executive has closed: the last replies go out, and then the lines are closed. */
  async stop(): Promise<void> {
    await new Promise(setImmediate)
    await Promise.all(this.all().map((station) => station.dismiss('closing')))
    for (const station of this.away.keys()) this.left(station, false)
  }

  private async attend(offers: AsyncIterable<Offer>): Promise<void> {
    for await (const offer of offers) {
      this.logOn(offer).catch((error) => offer.refuse(this.refusal(error, offer)))
    }
  }

  private async logOn(offer: Offer): Promise<void> {
    const { engine } = this.front
    const who = outsiderOf(offer.identity)
    const { client, terminal, force, place: earlier, sent = 0 } = checkOptions(offer.option, LOGON, 'a logon')
    if (client === undefined) throw new CamError('REJECTED', 'a logon needs a `client`.')
    if (engine.closing.closesAt !== undefined) throw new CamError('MAILBOX_DISABLED', 'the server is closing.')
    const name = JSON.stringify([who.user, client])
    if (this.isBarred && !this.stations.has(name))
      throw new CamError('MAILBOX_DISABLED', 'new logons are barred for now.')
    // Unchecked users share one identity. The name that they claim only keeps their conversations apart.
    const nameOf = (place: string): string =>
      JSON.stringify([who.user, who.user ? '' : (offer.identity.user ?? ''), terminal === undefined ? [place] : place])
    const isTaken = (place: string): boolean => (this.places.get(nameOf(place))?.name ?? name) !== name
    let place = terminal ?? earlier ?? ''
    if (isTaken(place) && !force) {
      if (terminal !== undefined)
        throw new CamError(
          'DUPLICATE_USER',
          `this user has a terminal ${show(terminal)} already. Give another name, or \`force\`.`,
        )
      place = randomBytes(8).toString('hex')
    }

    const station = this.stations.get(name) ?? new Station(this, name, sent, offer.identity.isLocal ?? false)
    const attempt = station.prepare(who, nameOf(place), terminal, sent)
    const holder = this.places.get(station.terminal)
    const rival = holder?.hasLine ? holder : holder?.rival
    station.rival = rival
    station.userName = offer.identity.user
    this.stations.set(name, station)
    this.places.set(station.terminal, station)
    this.returned(station)
    try {
      const pending = await this.conversations.get(station.terminal)
      const verdict = await engine
        .serve(
          '$LOGON',
          { ...station.description, pending: pending !== undefined, reconnect: earlier !== undefined },
          who,
        )
        .catch(refused)
      if (verdict === false) throw new CamError('FORBIDDEN', 'the logon was refused.')
      if (Object(verdict).drop === true) await this.conversations.drop(station.terminal)
      if (!station.isAttempt(attempt) || this.places.get(station.terminal) !== station)
        throw new CamError('DUPLICATE_USER', "a later logon has taken this terminal's place.")
      const session = offer.accept({ place, maxCalls: station.takeWindow() } satisfies Welcome)
      if (rival) void rival.dismiss('forced')
      station.attach(session)
      if (this.node.areListenersClosed && !station.isLocal) station.windDown('closing')
    } catch (error) {
      if (station.isAttempt(attempt)) this.left(station, station.isBusy || station.unreadBytes > 0)
      if (rival?.hasLine && !this.places.has(rival.terminal)) this.places.set(rival.terminal, rival)
      throw error
    } finally {
      if (station.isAttempt(attempt)) station.rival = undefined
    }
  }

  private returned(station: Station): void {
    const { timer, bytes = 0 } = this.away.get(station) ?? {}
    clearTimeout(timer)
    this.awayBytes -= bytes
    this.away.delete(station)
  }

  private refusal(error: unknown, { identity: { user } }: Offer): CamError {
    const { code, message } = this.front.show(error, { user })
    writeLog(this.front.engine.config.logger, 'warn', { user }, `a logon was refused: ${message}`)
    if (error instanceof CamError) return error
    return new CamError(code === 'BAD_CONFIG' ? 'REJECTED' : 'NODE_UNREACHABLE', message)
  }
}

/** An abort or a throw in `$LOGON` refuses the user. Trouble of the executive's own is worth another try. */
function refused(error: unknown): never {
  throw error instanceof TposError && error.code !== 'ABORTED'
    ? error
    : new CamError('FORBIDDEN', maskText(messageOf(error)))
}
