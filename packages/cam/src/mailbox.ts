// Mailboxes, which hold the offers of sessions until the application accepts or rejects each.
import { clearTimeout, setTimeout, show } from '@tpos/protocol'
import { CamError } from './errors.js'
import { MAX_OPTION_BYTES, writeValue } from './frames.js'
import type { Identity } from './identity.js'
import type { Line } from './line.js'
import { accept, type Opening, refuse } from './opening.js'
import { negotiate, type Path, type PathOptions, type Proposal } from './path.js'
import type { Session } from './session.js'
import { readWaitLimits, type WaitOptions } from './wait-limits.js'
import { NOT_YET, WaitQueue } from './wait-queue.js'

export interface MailboxOptions {
  /**
   * The paths that the mailbox accepts, tried in order. With none, every session is refused. `[{}]` accepts any path.
   */
  paths?: readonly PathOptions[] | undefined
  /** The most sessions and unanswered offers, counted together. Default 1,024. */
  maxSessions?: number | undefined
}

/** An initiator's request for a session. If the initiator gives up first, `accept` throws `CANCELLED`. */
export interface Offer {
  readonly identity: Identity
  /** The `option` that the initiator gave to `open`. */
  readonly option: unknown
  readonly path: Path
  accept(option?: unknown): Session
  /** Refuses the session. The initiator gets the error `REJECTED`, which carries `reason`. */
  reject(reason?: unknown): void
  /** @internal */
  refuse(error: CamError): void
}

/** How long an offer may go unanswered, whatever its initiator would allow. */
const OFFER_MS = 60_000

/**
 * A name on a node that sessions are opened to. A mailbox is an async iterable of offers, which ends when the mailbox
 * is disabled.
 *
 * @example
 * for await (const offer of node.enable('ORDERS', { paths: [{ mode: 'alternate' }] })) serve(offer.accept())
 */
export class Mailbox implements AsyncIterable<Offer> {
  readonly name: string
  readonly #paths: readonly Proposal[]
  readonly #maxSessions: number
  readonly #onSession: (session: Session) => void
  readonly #unanswered = new Set<Offer>()
  readonly #unseen = new Set<Offer>()
  readonly #waits = new WaitQueue()
  #sessions = 0
  #isEnabled = true

  /** @internal */
  constructor(name: string, paths: readonly Proposal[], maxSessions: number, onSession: (session: Session) => void) {
    this.name = name
    this.#paths = paths
    this.#maxSessions = maxSessions
    this.#onSession = onSession
  }

  get isEnabled(): boolean {
    return this.#isEnabled
  }

  /** The next offer, or `undefined` once the mailbox is disabled. */
  async receive(options?: WaitOptions): Promise<Offer | undefined> {
    return this.#waits.add('receive', readWaitLimits(options, 'receive'), () => {
      const [offer] = this.#unseen
      if (offer) this.#unseen.delete(offer)
      return offer ?? (this.#isEnabled ? NOT_YET : undefined)
    })
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Offer> {
    for (let offer = await this.receive(); offer; offer = await this.receive()) yield offer
  }

  /** Frees the name, and refuses unanswered offers. Throws `BUSY` while the mailbox has sessions. */
  disable(): void {
    if (this.#isEnabled && this.#sessions > 0) {
      throw new CamError(
        'BUSY',
        `mailbox ${show(this.name)} still has ${this.#sessions} open. Close its sessions first.`,
      )
    }
    this.shut()
  }

  /** @internal */
  shut(): void {
    this.#isEnabled = false
    for (const offer of this.#unanswered) offer.refuse(disabledError(this.name))
    this.#waits.retry()
  }

  /**
   * @internal Queues an offer for the application. Throws the refusal if the mailbox is disabled, full, or has no
   * matching path.
   */
  offer(line: Line, { path: proposal, option }: Opening, identity: Identity): void {
    if (!this.#isEnabled) throw disabledError(this.name)
    const path = negotiate(this.#paths, proposal)
    if (this.#sessions + this.#unanswered.size >= this.#maxSessions) {
      throw new CamError(
        'MAILBOX_FULL',
        `mailbox ${show(this.name)} has all the ${this.#maxSessions} sessions that it takes.`,
      )
    }
    /** Takes the offer out of the mailbox. False if the offer had been answered or withdrawn already. */
    const settle = (): boolean => {
      clearTimeout(timer)
      this.#unseen.delete(offer)
      return this.#unanswered.delete(offer)
    }
    const offer: Offer = {
      identity,
      option,
      path,
      accept: (own) => {
        if (!this.#unanswered.has(offer))
          throw new CamError('CANCELLED', 'the offer has been withdrawn, or answered already.')
        const session = accept(line, path, own, option).on('close', () => this.#sessions--)
        settle()
        this.#sessions++
        this.#onSession(session)
        return session
      },
      reject: (reason) => {
        writeValue(reason, 'reason', MAX_OPTION_BYTES)
        offer.refuse(
          new CamError('REJECTED', `mailbox ${show(this.name)} rejected the session: ${show(reason)}.`, reason),
        )
      },
      refuse: (error) => settle() && refuse(line, error),
    }
    const timer = setTimeout(
      () => offer.refuse(new CamError('TIMEOUT', `mailbox ${show(this.name)} did not answer.`)),
      OFFER_MS,
    ).unref()
    Object.assign(line.handler as object, { lost: settle })
    this.#unanswered.add(offer)
    this.#unseen.add(offer)
    this.#waits.retry()
  }
}

export function disabledError(name: string): CamError {
  return new CamError('MAILBOX_DISABLED', `mailbox ${show(name)} is disabled, or its node is stopping.`)
}
