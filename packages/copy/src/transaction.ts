import { format } from 'node:util'
import { buffersOf, type LogLevel, mailboxOf } from '@tpos/link'
import type { Log, Tx } from '@tpos/processor'
import {
  badConfig,
  checkOptions,
  checks,
  decode,
  type Encoded,
  encodeToSend,
  maskCredentials,
  messageOf,
  parseDuration,
  show,
  TposError,
  toText,
} from '@tpos/protocol'
import { once } from './once-verb.js'
import { Output } from './output.js'
import type { Run } from './run.js'
import { query, sql } from './sql-verb.js'
import * as verbs from './unit-verbs.js'

const QUANTUM_MS = 64
const MAX_SLEEP_MS = 24 * 86_400_000
const MAX_LOG_CHARACTERS = 64 * 1024

/** The `tx` that a handler gets. Each run has its own, so a `tx` that is kept too long can touch no other run. */
export class Transaction implements Tx<never> {
  readonly #run: Run
  #context: unknown
  #state: unknown
  #log: Log | undefined

  constructor(run: Run) {
    this.#run = run
  }

  get id(): number {
    return this.#run.id
  }

  get jobId(): string | undefined {
    return this.#run.extras?.jobId
  }

  get traceparent(): string | undefined {
    return this.#run.extras?.trace?.traceparent
  }

  get tracestate(): string | undefined {
    return this.#run.extras?.trace?.tracestate
  }

  get terminal(): string | undefined {
    return this.#run.extras?.terminal
  }

  get keyword(): string {
    return this.#run.keyword.name
  }

  get user(): string | undefined {
    return this.#run.extras?.user || undefined
  }

  get group(): string | undefined {
    return this.#run.extras?.group ?? this.user
  }

  get roles(): readonly string[] {
    return [...(this.#run.extras?.roles ?? [])]
  }

  get attempt(): number {
    return this.#run.extras?.attempt ?? 1
  }

  get context(): unknown {
    this.#context ??= decode(this.#run.extras?.context ?? '')
    return this.#context
  }

  get shared(): unknown {
    return this.#run.host.shared
  }

  get state(): undefined {
    this.#state ??= decode(this.#run.extras?.state ?? '')
    return this.#state as undefined
  }

  get signal(): AbortSignal {
    return this.#run.signal
  }

  get cpuTime(): number {
    return this.#run.host.cpuTime(this.#run)
  }

  // The one thing that works after the end: a handler's last words on a timeout are the ones most wanted.
  get log(): Log {
    const at = (level: LogLevel): Log['info'] => log.bind(undefined, this.#run, level)
    this.#log ??= Object.assign(at('info'), {
      debug: at('debug'),
      info: at('info'),
      warn: at('warn'),
      error: at('error'),
    })
    return this.#log
  }

  // The verbs are bound, so that a handler can destructure them, and made only when asked for.
  get get(): Tx['get'] {
    return (table: string, key: string) => this.#promise(verbs.get, table, key)
  }

  get scan(): Tx['scan'] {
    return (table: string, options: unknown) => this.#promise(verbs.scan, table, options)
  }

  get put(): Tx['put'] {
    return (table, key, value) => verbs.put(this.#live(), table, key, value)
  }

  get delete(): Tx['delete'] {
    return (table, key) => verbs.remove(this.#live(), table, key)
  }

  get add(): Tx['add'] {
    return (table, key, step) => verbs.add(this.#live(), table, key, step)
  }

  get sql(): Tx['sql'] {
    return Object.assign((parts: unknown, ...values: unknown[]) => this.#promise(sql, parts, values), {
      query: (statement: unknown, values?: unknown) => this.#promise(query, statement, values),
    })
  }

  get spawn(): Tx['spawn'] {
    return (keyword: string, input?: unknown) => this.#promise(verbs.spawn, keyword, input)
  }

  get submit(): Tx['submit'] {
    return (keyword: string, input?: unknown, options?: unknown) => verbs.submit(this.#live(), keyword, input, options)
  }

  get next(): Tx['next'] {
    return (keyword, state, options) => verbs.next(this.#live(), keyword, state, options)
  }

  get join(): Tx['join'] {
    return (keyword, state) => verbs.join(this.#live(), keyword, state)
  }

  get postpone(): Tx['postpone'] {
    return (duration) => verbs.postpone(this.#live(), duration)
  }

  get once(): Tx['once'] {
    return (name, effect) => this.#promise(once, name, effect)
  }

  get ask(): Tx['ask'] {
    return (prompt, keyword, state, form) => verbs.ask(this.#live(), prompt, keyword, state, form)
  }

  get write(): Tx['write'] {
    return (segment) => emit(this.#live(), 'write', segment)
  }

  get send(): Tx['send'] {
    return (message, options) => {
      const run = this.#live()
      const to = options === undefined ? undefined : checkOptions(options, { to: checks.anything }, '`tx.send`').to
      // A lookup that found nobody must not send the message to the caller instead.
      const mailbox = options && 'to' in options ? mailboxOf(to) : undefined
      emit(run, 'send', message, mailbox !== undefined)
      if (mailbox) run.unit.effect({ verb: 'post', mailbox, value: toText(run.output?.messages.pop() as Encoded) })
    }
  }

  get progress(): Tx['progress'] {
    return (value) => {
      const run = this.#live()
      run.host.progress(run, encodeToSend(value, 'progress', run.keyword.maxOutput, run.extras?.wantsText))
    }
  }

  get sleep(): Tx['sleep'] {
    return async (duration) => {
      const ms = parseDuration(duration)
      if (!(ms <= MAX_SLEEP_MS))
        throw badConfig(`\`tx.sleep\` takes a duration of up to 24 days, not ${show(duration)}.`)
      await this.#live().park(ms)
    }
  }

  get yield(): Tx['yield'] {
    return async () => {
      const run = this.#live()
      if (this.cpuTime - run.cpuMsAtResume >= QUANTUM_MS || run.host.mustGiveWay()) await run.park()
    }
  }

  get abort(): Tx['abort'] {
    return (message = `${this.keyword} was aborted by its handler.`) =>
      this.#live().abort(new TposError('ABORTED', messageOf(message)))
  }

  get transfer(): Tx['transfer'] {
    return (buffer) => {
      const run = this.#live()
      run.movable ??= []
      run.movable.push(...buffersOf([buffer]))
      return buffer
    }
  }

  /** Not an async function, which would cost a promise more and hide whether the handler awaits a member. */
  #promise<Name, Argument>(
    verb: (run: Run, name: Name, argument: Argument) => Promise<unknown>,
    name: Name,
    argument: Argument,
  ): Promise<never> {
    try {
      return verb(this.#live(), name, argument) as Promise<never>
    } catch (error) {
      return Promise.reject(error)
    }
  }

  #live(): Run {
    if (this.#run.ended) throw this.#run.endedError()
    return this.#run
  }
}

function emit(run: Run, verb: 'write' | 'send', value: unknown, isStored = false): void {
  run.output ??= new Output(run.keyword.maxOutput, run.extras?.wantsText)
  try {
    run.output[verb](value, isStored)
  } catch (error) {
    // If the handler could catch this error, the unit would commit with part of its output missing.
    if (error instanceof TposError && error.code === 'TOO_LARGE') run.abort(error)
    throw error
  }
}

function log(run: Run, level: LogLevel, first: unknown, ...rest: unknown[]): void {
  const secrets = run.extras?.secrets
  const hasFields = typeof first === 'object' && first !== null
  const fields = first instanceof Error ? { err: first } : hasFields ? first : {}
  const words = hasFields ? rest : [first, ...rest]
  // The host masks the line too, but credentials are easier to find in an object than in its printed form.
  const masked = words.map((word) => (typeof word === 'object' || secrets ? maskCredentials(word, secrets) : word))
  const message = first instanceof Error && words.length === 0 ? first.message : format(...masked)
  const shown = secrets
    ? (maskCredentials([fields, message], secrets) as [object, string])
    : ([fields, message] as const)
  run.host.log(run, level, shown[0], shown[1].slice(0, MAX_LOG_CHARACTERS))
}
