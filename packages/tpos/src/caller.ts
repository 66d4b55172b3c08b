import {
  type CallOptions,
  checkMailbox,
  DEFAULT_REDELIVER_MS,
  type Executive as Engine,
  type FailedOptions,
  type JobStatus,
  type Mail,
  type MailboxOptions,
  type ResultOptions,
  type SubmitOptions,
} from '@tpos/executive'
import type { InputOf, KeywordOf, ResultOf } from '@tpos/processor'
import { checkOptions, checks, splitLine } from '@tpos/protocol'
import type { LocalLogonOptions, Monitor, Terminal } from '@tpos/tds'

type Arguments<Input, Options> = undefined extends Input
  ? [input?: Input, options?: Options]
  : [input: Input, options?: Options]

/** The ways to start and follow a transaction, the same in production and under test. Those that give a promise never throw at once. */
export interface Caller<P> {
  /** Runs a transaction and gives its result, once it has committed. */
  call<K extends KeywordOf<P>>(keyword: K, ...rest: Arguments<InputOf<P, K>, CallOptions>): Promise<ResultOf<P, K>>
  /** Runs a typed line: `'inq 42'` calls `INQ` with `'42'`. */
  enter(line: string, options?: CallOptions): Promise<unknown>
  /** Queues a job, and resolves once that is on disk. The job then takes effect once, even if the process dies. */
  submit<K extends KeywordOf<P>>(keyword: K, ...rest: Arguments<InputOf<P, K>, SubmitOptions>): Promise<{ id: string }>
  /** Waits for a job to end, and gives its result or rejects with its error. */
  result<Result = unknown>(id: string, options?: ResultOptions): Promise<Result>
  /** How a job stands now. */
  status(id: string): Promise<JobStatus>
  /** Stops a job for good, or discards one that has failed. False if it was done or cancelled already. */
  cancel(id: string): Promise<boolean>
  /** Jobs that have failed, oldest first. */
  failed(options?: FailedOptions): Promise<JobStatus[]>
  /** Queues a failed job again, at the step that failed. False if it had not failed. */
  retry(id: string): Promise<boolean>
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
  const { jobVerbs } = engine
  return {
    call: engine.admission.call.bind(engine.admission) as Caller<P>['call'],
    enter: async (line, options) => engine.admission.call(...splitLine(line), options),
    submit: jobVerbs.submit.bind(jobVerbs) as Caller<P>['submit'],
    result: jobVerbs.result.bind(jobVerbs) as Caller<P>['result'],
    status: jobVerbs.status.bind(jobVerbs),
    cancel: jobVerbs.cancel.bind(jobVerbs),
    failed: jobVerbs.failed.bind(jobVerbs),
    retry: jobVerbs.retry.bind(jobVerbs),
    mailbox(name, options = {}) {
      const { signal, redeliver = DEFAULT_REDELIVER_MS } = checkOptions(options, MAILBOX, 'mailbox')
      return engine.mailboxes.iterate(checkMailbox(name), signal, redeliver) as never
    },
    connect: (options) => monitor.connect(options),
    close,
    [Symbol.asyncDispose]: () => close(),
  }
}
