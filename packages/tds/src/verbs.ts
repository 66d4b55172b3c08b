import { type CheckedCallOptions, DEFAULT_REDELIVER_MS, delay, mailboxOfUser, type Reader } from '@tpos/executive'
import {
  badConfig,
  borrow,
  type Checked,
  checkOptions,
  checks,
  type Encoded,
  readTraceContext,
  TposError,
} from '@tpos/protocol'
import type { Exchange } from './exchanges.js'
import type { Logons } from './logons.js'
import { Resend } from './resends.js'
import type { ServedTerminal } from './served-terminal.js'
import { Turns } from './turns.js'
import type { Request, WireError } from './wire.js'

const REQUEST = {
  n: checks.anything,
  verb: checks.oneOf('call', 'submit', 'result', 'begin', 'answer', 'break', 'receive', 'unread', 'ack', 'bye'),
  keyword: checks.when<string>('text', (value) => typeof value === 'string'),
  input: checks.anything,
  key: checks.storedName,
  priority: checks.priority,
  timeout: checks.timeout,
  delay,
  prompt: checks.name,
  id: checks.name,
  progress: checks.boolean,
  cancellable: checks.boolean,
  again: checks.boolean,
  traceparent: checks.anything,
  tracestate: checks.anything,
}

type CheckedRequest = Checked<typeof REQUEST> & { n: number }

const encoded = (value: unknown): Encoded => borrow(value, 'result', Infinity)

/** Carries out one terminal's requests, each according to its verb. Results are returned encoded. */
export class Verbs {
  readonly turns: Turns
  hasLoggedOff = false
  private mail: Reader | undefined

  constructor(
    private readonly logons: Logons,
    private readonly served: ServedTerminal,
  ) {
    this.turns = new Turns(logons.guarded, logons.conversations, served)
  }

  run(given: Request, exchange: Exchange): Promise<Encoded> {
    try {
      const request = checkOptions(given, REQUEST, 'a request') as CheckedRequest
      if (this.hasLoggedOff) throw new TposError('CLOSED', 'this terminal has logged off.')
      if (request.verb === 'call' && !request.again) return this.call(request, exchange)
      return this.runSlowPath(request, exchange)
    } catch (error) {
      return Promise.reject(error)
    }
  }

  /**
   * The error as the terminal gets it. If the site has an `$ABORT` service that returns text, that text replaces the
   * message.
   */
  async explain({ verb, keyword = this.turns.answered }: Request, thrown: unknown): Promise<WireError> {
    const error = this.logons.guarded.toWireError(thrown, this.served.who)
    const isFailedWork = (verb === 'call' || verb === 'begin' || verb === 'answer') && error.code !== 'OVERLOADED'
    const siteMessage =
      isFailedWork &&
      (await this.logons.runService('$ABORT', this.served, {
        keyword,
        code: error.code ?? 'THROWN',
        message: error.message,
      }))
    return typeof siteMessage === 'string' ? { ...error, message: siteMessage } : error
  }

  closeMail(): void {
    this.mail?.close()
    this.mail = undefined
  }

  private async runSlowPath(request: CheckedRequest, exchange: Exchange): Promise<Encoded> {
    const { logons, served } = this
    const { guarded, conversations } = logons
    const { n, keyword = '', input, id = '', prompt } = request
    switch (request.verb) {
      case 'call': {
        // Make the signal before the first await, since the request's cancellation may be the very next record.
        signalOf(exchange)
        const resend = this.resendOf(request, exchange)
        try {
          return (await resend?.earlier(keyword, request.key, input)) ?? (await this.call(request, exchange))
        } catch (error) {
          if (!resend || request.key !== undefined) throw error
          return resend.failed(error)
        }
      }
      case 'begin':
      case 'answer':
        return this.turns.take({
          verb: request.verb,
          keyword,
          input,
          prompt,
          controller: controllerOf(exchange),
          resend: this.resendOf(request, exchange),
          options: this.optionsOf({ ...request, key: undefined }, exchange),
        })
      case 'submit': {
        const key = request.key ?? served.ids.idOf(n)
        const resend = this.resendOf(request, exchange)
        const earlier = resend && (await resend.submitted(keyword, key))
        return (
          earlier ??
          encoded(
            await guarded.submit(served.who, keyword, input, {
              ...request,
              key,
              numbered: served.ids.numbered(n),
              trace: readTraceContext(request.traceparent, request.tracestate),
            }),
          )
        )
      }
      case 'result': {
        const signal = signalOf(exchange)
        return (await guarded.job(served.who, id))
          ? encoded(await guarded.engine.resultWaiters.result(id, signal, undefined))
          : ''
      }
      case 'break':
        served.exchanges.cancelAll()
        await conversations.interrupt(served.conversation)
        if (prompt !== undefined) await conversations.drop(served.conversation, prompt)
        await logons.runService('$BREAK', served)
        return ''
      case 'receive': {
        this.mail ??= guarded.engine.mailboxes.open(this.mailbox(), DEFAULT_REDELIVER_MS)
        const letter = await this.mail.next()
        return letter ? `{"id":"${letter.seq}"${letter.value && `,"value":${letter.value}`}}` : ''
      }
      case 'unread':
        this.closeMail()
        return ''
      case 'ack':
        await guarded.engine.mailboxes.acknowledge(this.mailbox(), checks.integer(1).read(Number(id)) ?? 0)
        return ''
      case 'bye':
        await conversations.drop(served.conversation)
        this.hasLoggedOff = true
        await logons.runService('$LOGOUT', served)
        return ''
      default:
        throw badConfig('a request needs a `verb`.')
    }
  }

  private call(request: CheckedRequest, exchange: Exchange): Promise<Encoded> {
    const { served } = this
    return this.logons.guarded.call(
      served.who,
      request.keyword ?? '',
      request.input,
      this.optionsOf(request, exchange),
    ) as Promise<Encoded>
  }

  private resendOf({ n, again }: CheckedRequest, exchange: Exchange): Resend | undefined {
    const { served } = this
    if (!again || !served.ids.mayHaveRun(n)) return undefined
    return new Resend(this.logons.guarded.engine, served.who.user, served.ids.idOf(n), signalOf(exchange))
  }

  private optionsOf(request: CheckedRequest, exchange: Exchange): CheckedCallOptions {
    const { served } = this
    const { n, priority, timeout, key } = request
    return {
      priority,
      timeout,
      key,
      trace: readTraceContext(request.traceparent, request.tracestate),
      signal: request.cancellable || exchange.controller ? signalOf(exchange) : served.exchanges.signal,
      numbered:
        request.again && served.ids.mayHaveRun(n)
          ? { ...served.ids.numbered(n), mayHaveRun: true }
          : served.ids.numbered(n),
      relay: (kind, value) => served.relay(request as Request, exchange, kind, value),
    }
  }

  private mailbox(): string {
    const { user } = this.served.who
    if (!user) throw new TposError('FORBIDDEN', 'only a terminal that has logged on as a user has a mailbox.')
    return mailboxOfUser(user)
  }
}

function controllerOf(exchange: Exchange): AbortController {
  exchange.controller ??= new AbortController()
  return exchange.controller
}

const signalOf = (exchange: Exchange): AbortSignal => controllerOf(exchange).signal
