import {
  type CallOptions,
  checkMailbox,
  DEFAULT_REDELIVER_MS,
  type Executive as Engine,
  type Mail,
  type MailboxOptions,
} from '@tpos/executive'
import type { InputOf, KeywordOf, ResultOf } from '@tpos/processor'
import { checkOptions, checks, splitLine } from '@tpos/protocol'
import { type Arguments, type QueueVerbs, queueVerbs } from '@tpos/queue'
import type { LocalLogonOptions, Monitor, Terminal } from '@tpos/tds'

/** The ways to start and follow a transaction, the same in production and under test. Those that give a promise never throw at once. */
export interface Caller<P> extends QueueVerbs<P> {
  /** Runs a transaction and gives its result, once it has committed. */
  call<K extends KeywordOf<P>>(keyword: K, ...rest: Arguments<InputOf<P, K>, CallOptions>): Promise<ResultOf<P, K>>
  /** Runs a typed line: `'inq 42'` calls `INQ` with `'42'`. */
  enter(line: string, options?: CallOptions): Promise<unknown>
  /** What handlers have sent `to` this name, in order. Each message comes again until it is acknowledged. */
  mailbox<Value = unknown>(name: string, options?: MailboxOptions): AsyncIterableIterator<Mail<Value>>
  /** A terminal in this process, for a user that the program vouches for. */
  connect(options?: LocalLogonOptions): Promise<Terminal<P>>
}

const MAILBOX = { signal: checks.signal, redeliver: checks.timeout }

/** Gives the verbs of `Caller`, `close` and, where the runtime has it, `await using`. */
export function caller<P, Close extends () => Promise<void>>(
  engine: Engine,
  monitor: Monitor,
  close: Close,
): Caller<P> & AsyncDisposable & { close: Close } {
  return {
    call: engine.admission.call.bind(engine.admission) as Caller<P>['call'],
    enter: async (line, options) => engine.admission.call(...splitLine(line), options),
    ...queueVerbs<P>(engine.jobVerbs, engine.scheduleVerbs),
    mailbox(name, options = {}) {
      const { signal, redeliver = DEFAULT_REDELIVER_MS } = checkOptions(options, MAILBOX, 'mailbox')
      return engine.mailboxes.iterate(checkMailbox(name), signal, redeliver) as never
    },
    connect: (options) => monitor.connect(options),
    close,
    [Symbol.asyncDispose]: () => close(),
  }
}
