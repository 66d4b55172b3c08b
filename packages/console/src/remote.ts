import {
  badConfig,
  borrow,
  checkOptions,
  checks,
  decode,
  type ErrorCode,
  messageOf,
  TposError,
  toText,
} from '@tpos/protocol'
import { COMMANDS, type Command, isBulk, type Master, masterOver } from './master.js'

const READ_MS = 10_000
/** Longer than a profile, or a reload with the default `loadTimeout`. */
const CHANGE_MS = 120_000
/** Shorter than the time for which proxies commonly wait for an answer. */
const BULK_WAIT = '?wait=20s'
/** These codes say that no connection was made, and so that nothing was sent. */
const UNSENT = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$/

interface Answer {
  result?: unknown
  error?: { code: string; message: string }
  /** The command goes on, and `outcome` takes this. */
  ticket?: string
}

/**
 * The master commands of an executive that is listening. Nothing is sent until the first.
 *
 * @example
 * const master = connectMaster('http://127.0.0.1:7070', { token })
 * await master.pause('REPORT')
 */
export function connectMaster(url: string | URL, options: { token: string }): Master {
  const { token } = checkOptions(options, { token: checks.anything }, 'connectMaster')
  if (typeof token !== 'string' || !/^[!-~]+$/.test(token))
    throw badConfig("connectMaster needs the executive's `masterToken` as `token`: ASCII characters without spaces.")
  const { protocol, origin, pathname } = new URL(
    URL.canParse(`${url}`) ? `${url}`.replace(/^ws/, 'http') : 'about:blank',
  )
  if (!/^https?:$/.test(protocol)) throw badConfig('the URL of an executive reads like http://127.0.0.1:7070.')
  const base = origin + pathname.replace(/(\/console)?\/*$/, '')

  async function post(route: string, body: string, timeoutMs: number): Promise<Answer> {
    const response = await fetch(`${base}/master/${route}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body,
      redirect: 'error',
      signal: AbortSignal.timeout(timeoutMs),
    })
    const text = await response.text()
    if (!/^\{"(result|error|ticket)":/.test(text))
      throw new Error(`it answers ${response.status}, and not as tpos does`)
    return Object(decode(text))
  }

  async function ask(command: Command, body: string): Promise<Answer> {
    let answer: Answer | undefined
    try {
      answer = await post(
        isBulk(command) ? command + BULK_WAIT : command,
        body,
        COMMANDS[command] ? READ_MS : CHANGE_MS,
      )
      while (answer.ticket) answer = await post(`outcome${BULK_WAIT}`, JSON.stringify([answer.ticket]), CHANGE_MS)
      return answer
    } catch (cause) {
      const reason = Object(cause).cause ?? cause
      const text = `there is no answer from an executive at ${base}: ${messageOf(reason)}.`
      if (!isBulk(command) || (!answer && UNSENT.test(Object(reason).code)))
        throw new TposError('UNAVAILABLE', text, { cause })
      throw new TposError(
        'IN_DOUBT',
        `${text} ${command} may be going on there. The backlog shows how far it has got.`,
        { cause },
      )
    }
  }

  return masterOver(async (command, args) => {
    const answer = await ask(command, toText(borrow(args, 'the arguments', Infinity)))
    if (!answer.error) return answer.result ?? undefined
    const { code, message } = answer.error
    if (code === 'BAD_IDENTITY') throw new TposError('FORBIDDEN', 'the master token was not accepted.')
    throw new TposError(code as ErrorCode, message)
  })
}
