// The `Terminal` that applications use, whose verbs become requests on a connection.
import { CamError } from '@tpos/cam'
import type { InputOf, JobIds, KeywordOf, ProcessorDefinition, ResultOf, ResultVerb } from '@tpos/processor'
import { type Checked, checkOptions, checks, type Duration, splitLine, TposError } from '@tpos/protocol'
import type { Request, WireTurn } from '../wire.js'
import { Connection, type ConnectionSettings, TRANSIENT_CODES } from './connection.js'
import { type Listeners, notify } from './request-queue.js'
import { type Turn, WaitingPrompt } from './waiting-prompt.js'

export interface LogonOptions {
  /** The terminal's name. A user has one terminal of each name at a time, and each name keeps its own conversation. */
  terminal?: string | undefined
  /** true: force out the terminal that has this name. */
  force?: boolean | undefined
  /** Told when the prompt that waits changes by itself, or goes. */
  onPending?(turn: Turn | undefined): void
}

export interface TurnOptions {
  /** Cancels the request, unless its commit has begun. */
  signal?: AbortSignal | undefined
  /** Gets each `tx.send` message, in order, once its unit has committed. */
  onMessage?(message: unknown): void
  onProgress?(value: unknown): void
  /** `priority` and `timeout` count only if they are below the keyword's own. */
  priority?: number | undefined
  timeout?: Duration | undefined
}

export interface TerminalCallOptions extends TurnOptions {
  /** An idempotency key. A resend after a lost line needs none. */
  key?: string | undefined
}

export interface TerminalSubmitOptions extends Pick<TerminalCallOptions, 'key' | 'priority'> {
  delay?: Duration | undefined
}

/** A message that was sent to the terminal's user. */
export interface TerminalMail {
  readonly id: string
  readonly value: unknown
  /** Acknowledges the message. Until then, the message will be delivered again. */
  ack(): Promise<void>
}

type Arguments<Input, Options> = undefined extends Input
  ? [input?: Input, options?: Options]
  : [input: Input, options?: Options]

/** A user's line to an executive, in this process or over the network. Each verb rejects; none throws at once. */
export interface Terminal<P = ProcessorDefinition>
  extends AsyncDisposable,
    ResultVerb<{ signal?: AbortSignal | undefined }> {
  /** Runs a transaction. Many may be in flight. */
  call<K extends KeywordOf<P>>(
    keyword: K,
    ...rest: Arguments<InputOf<P, K>, TerminalCallOptions>
  ): Promise<ResultOf<P, K>>
  /** Queues a job. `result` waits for any of this user's jobs. */
  submit<K extends KeywordOf<P>>(
    keyword: K,
    ...rest: Arguments<InputOf<P, K>, TerminalSubmitOptions>
  ): Promise<{ id: JobIds<P>[K] }>
  /** Starts a conversation, in place of any conversation that waits. */
  begin<K extends KeywordOf<P>>(keyword: K, ...rest: Arguments<InputOf<P, K>, TurnOptions>): Promise<Turn>
  /** Answers the turn that the application was last given. Gets `SEND_VIOLATION` if that turn no longer waits. */
  answer(input?: unknown, options?: TurnOptions): Promise<Turn>
  /** Sends a typed line: as the answer if a prompt waits, and otherwise as a keyword and its input. */
  enter(line: string, options?: TurnOptions): Promise<Turn>
  /** The prompt that waits for an answer, from this logon or an earlier one. To read it is to be given it. */
  readonly pending: Turn | undefined
  /** Cancels all that this terminal has in flight. With nothing in flight, gives up the prompt that waits. */
  break(): Promise<void>
  /** The messages for this user, until the terminal ends or the signal aborts. */
  mailbox(options?: { signal?: AbortSignal | undefined }): AsyncIterableIterator<TerminalMail>
  /** Drops the line, and keeps the conversation for the next logon. */
  disconnect(): Promise<void>
  /** Waits for the requests in flight, gives up the conversation, and logs off. */
  bye(): Promise<void>
  /** Resolves, with the reason, when the terminal has ended for good. */
  readonly closed: Promise<Error & { code?: string }>
}

export const LOGON_OPTIONS = {
  terminal: checks.storedName,
  force: checks.boolean,
  onPending: checks.function<(turn: Turn | undefined) => void>(),
}

const listener = checks.function<(value: unknown) => void>()
const TURN = {
  signal: checks.signal,
  onMessage: listener,
  onProgress: listener,
  priority: checks.priority,
  timeout: checks.timeout,
}
const CALL = { ...TURN, key: checks.storedName }
const SUBMIT = { key: checks.storedName, priority: checks.priority, delay: checks.duration }

const MAX_NAME = 1024

type Fields = Omit<Request, 'n'>

export async function openTerminal<P>(
  settings: ConnectionSettings & Checked<typeof LOGON_OPTIONS>,
): Promise<Terminal<P>> {
  const prompts = new WaitingPrompt()
  let isLeaving = false
  let inFlight = 0
  let onQuiet: (() => void) | undefined
  let onEnd!: (why: Error) => void
  const closed = new Promise<Error>((resolve) => {
    onEnd = resolve
  })
  const connection = new Connection(settings, prompts, onEnd)
  await connection.logOn()
  // The prompt that waits at the logon comes with the terminal.
  prompts.give()
  prompts.onPending = settings.onPending

  const disconnectedError = (): TposError =>
    new TposError('CLOSED', 'this terminal has been disconnected. Connect again.')

  async function request(fields: Fields, listeners?: Listeners): Promise<unknown> {
    if (isLeaving) throw disconnectedError()
    const { keyword = '', id = '' } = fields
    if (typeof keyword !== 'string' || keyword.length > MAX_NAME)
      throw new TposError('UNKNOWN_KEYWORD', 'a keyword must be text of up to 1,024 characters.')
    if (id.length > MAX_NAME) throw new TposError('NOT_FOUND', 'no job has so long an id.')
    inFlight++
    try {
      return await connection.request(fields, listeners)
    } finally {
      if (--inFlight === 0) onQuiet?.()
    }
  }

  function transact(fields: Fields, options: Checked<typeof CALL> & Listeners): Promise<unknown> {
    const { key, priority, timeout, signal, onProgress } = options
    const terms = {
      key,
      priority,
      timeout: timeout === Infinity ? undefined : timeout,
      progress: onProgress && true,
      cancellable: signal && true,
    } as const
    return request({ ...fields, ...terms }, options)
  }

  async function converse(fields: Fields, given: unknown = {}): Promise<Turn> {
    const options = checkOptions(given, TURN, fields.verb)
    if (connection.ended) throw connection.ended
    const isAnswer = fields.verb === 'answer'
    const prompt = isAnswer ? prompts.meant() : prompts.conversation.waiting?.prompt
    if (isAnswer && prompt === undefined)
      throw new CamError(
        'SEND_VIOLATION',
        'no prompt waits for an answer. If a turn is still on its way, `onPending` will bring it. Otherwise start a conversation with `begin`.',
      )
    const messages: unknown[] = []
    const onMessage = (message: unknown): void => {
      messages.push(message)
      options.onMessage?.(message)
    }
    const onResult = (turn: unknown): void => prompts.set(prompts.conversation, turn as WireTurn)
    const dialog = isAnswer ? connection.dialog : undefined
    return prompts.exchange(dialog ? prompts.logon : prompts.conversation, async () => {
      const turn = (await (dialog
        ? dialog.answer(prompt as string, fields.input)
        : transact({ ...fields, prompt }, { ...options, onMessage, onResult }))) as WireTurn
      for (const message of turn.messages) notify(onMessage, message)
      return { ...turn, messages }
    })
  }

  const disconnect = (): Promise<void> => connection.close(disconnectedError())

  const terminal: Terminal = {
    call(keyword: string, input?: unknown, options?: TerminalCallOptions): Promise<unknown> {
      if (options === undefined) return request({ verb: 'call', keyword, input })
      return (async () => transact({ verb: 'call', keyword, input }, checkOptions(options, CALL, 'call')))()
    },
    submit: async (keyword: string, input?: unknown, options: TerminalSubmitOptions = {}) =>
      request({ verb: 'submit', keyword, input, ...checkOptions(options, SUBMIT, 'submit') }) as Promise<{
        id: string
      }>,
    result: async (id: string, options = {}) =>
      request({ verb: 'result', id: String(id) }, checkOptions(options, { signal: checks.signal }, 'result')) as never,
    begin: (keyword: string, input?: unknown, options?: TurnOptions) =>
      converse({ verb: 'begin', keyword, input }, options),
    answer: (input, options) => converse({ verb: 'answer', input }, options),
    async enter(line, options) {
      const [keyword, input] = splitLine(line)
      if (connection.ended) throw connection.ended
      return converse(
        prompts.meant() ? { verb: 'answer', input: line.trim() } : { verb: 'begin', keyword, input },
        options,
      )
    },
    get pending() {
      return prompts.give()
    },
    async break() {
      const prompt = inFlight === 0 ? prompts.giveUp() : undefined
      connection.requests.cancelUnsent()
      await connection.request({ verb: 'break', prompt })
    },
    async *mailbox(options = {}) {
      const { signal } = checkOptions(options, { signal: checks.signal }, "a terminal's mailbox")
      const stop = (): void => void connection.request({ verb: 'unread' }).catch(() => {})
      // Asking for mail again loses nothing, however long the server stays away.
      const again = (error: { code: string }): unknown =>
        !connection.ended && (error.code === 'IN_DOUBT' || TRANSIENT_CODES.includes(error.code))
          ? undefined
          : Promise.reject(error)
      const ack = (id: string): Promise<void> => {
        const done = connection.request({ verb: 'ack', id }).then(() => {})
        // The caller need not await an acknowledgement: if it fails, the message comes again.
        done.catch(() => {})
        return done
      }
      signal?.addEventListener('abort', stop)
      try {
        while (!signal?.aborted) {
          const mail = (await connection.request({ verb: 'receive' }, { signal }).catch(again)) as
            | { id: string; value: unknown }
            | undefined
          if (mail) yield { id: mail.id, value: mail.value, ack: () => ack(mail.id) }
        }
      } catch (error) {
        if (!connection.ended && !isLeaving && !signal?.aborted) throw error
      } finally {
        signal?.removeEventListener('abort', stop)
        stop()
      }
    },
    disconnect,
    async bye() {
      if (isLeaving || connection.ended) return
      isLeaving = true
      prompts.onPending = undefined
      // During a logon dialog the terminal has no right to give up the conversation, and can only leave.
      if (connection.dialog || connection.isOutside) return disconnect()
      if (inFlight > 0)
        await new Promise<void>((resolve) => {
          onQuiet = resolve
        })
      await connection.request({ verb: 'bye' }).finally(disconnect)
      prompts.giveUp()
    },
    closed,
    [Symbol.asyncDispose]: disconnect,
  }
  return terminal as Terminal<P>
}
