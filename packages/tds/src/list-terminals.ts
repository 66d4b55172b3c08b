// Lists the terminals that are logged on, for the master and the consoles.
import type { Excerpt } from '@tpos/executive'
import { checkOptions, checks } from '@tpos/protocol'
import type { Logons } from './logons.js'
import type { ServedTerminal } from './served-terminal.js'

/**
 * A `running` terminal has requests in flight, an `asking` terminal has a prompt to answer, and an `away` terminal has
 * lost its line and may return.
 */
export type TerminalState = 'idle' | 'running' | 'asking' | 'away'

export interface TerminalView {
  /** The verified user or, without `authenticate`, the name that the client has claimed. */
  user: string | undefined
  /** The name that the terminal has given itself. */
  terminal: string | undefined
  /** Where its latest logon came from. A terminal in the executive's own process has no address. */
  address: string | undefined
  state: TerminalState
  /** Calls, submissions and answers in flight. */
  requests: number
}

export interface UsersOptions {
  /** Matches the whole user name, in any letter case: `*` is any text, and `?` any character. */
  pattern?: string | undefined
  state?: TerminalState | undefined
  /** Default 100, and at most 10,000. */
  limit?: number | undefined
}

const OPTIONS = {
  pattern: checks.name,
  state: checks.oneOf('idle', 'running', 'asking', 'away'),
  limit: checks.integer(0, 10_000),
}

function toRegExp(pattern: string): RegExp {
  const source = pattern.replace(/\*+|[?$()+./[\\\]^{|}]/g, (mark) =>
    mark[0] === '*' ? '.*' : mark === '?' ? '.' : `\\${mark}`,
  )
  return new RegExp(`^${source}$`, 'isu')
}

/** Lists the terminals in order of their first logon. `only` limits the list to one user's terminals. */
export async function listTerminals(
  logons: Logons,
  options: unknown = {},
  only?: string,
): Promise<Excerpt<TerminalView>> {
  const { pattern = '*', state, limit = 100 } = checkOptions(options, OPTIONS, 'users')
  const all = logons.all()
  const wanted = toRegExp(pattern)
  const named = all.filter(({ userName = '' }) => wanted.test(userName) && (only ?? userName) === userName)
  // If the store is down, list the terminal as idle: the master must still get an answer.
  const isAsking = ({ conversation }: ServedTerminal): Promise<unknown> =>
    logons.conversations.get(conversation).catch(() => false)
  const views = (state ? named : named.slice(0, limit)).map(async (served): Promise<TerminalView> => {
    const { userName: user, givenName: terminal, address, hasLine } = served
    const requests = served.exchanges.working
    const state = !hasLine ? 'away' : requests > 0 ? 'running' : (await isAsking(served)) ? 'asking' : 'idle'
    return { user, terminal, address, state, requests }
  })
  const items = (await Promise.all(views)).filter((view) => !state || view.state === state)
  return { length: all.length, items: items.slice(0, limit) }
}
