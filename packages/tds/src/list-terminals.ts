import type { Excerpt } from '@tpos/executive'
import { checkOptions, checks } from '@tpos/protocol'
import type { Logons } from './logons.js'
import type { ServedTerminal } from './served-terminal.js'

/** `running` has requests in flight, `asking` has a prompt to answer, and `away` has lost its line and may return. */
export type TerminalState = 'idle' | 'running' | 'asking' | 'away'

export interface TerminalView {
  /** Without `authenticate`, the name that it has claimed. */
  user: string | undefined
  /** The name that it has given itself. */
  terminal: string | undefined
  state: TerminalState
  /** Calls, submissions and answers in flight. */
  requests: number
}

export interface UsersOptions {
  /** For the whole name, in any letter case: `*` is any text, and `?` any character. */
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

/** The terminals, in order of their first logon. `only` keeps to one user's. */
export async function listTerminals(
  logons: Logons,
  options: unknown = {},
  only?: string,
): Promise<Excerpt<TerminalView>> {
  const { pattern = '*', state, limit = 100 } = checkOptions(options, OPTIONS, 'users')
  const all = logons.all()
  const wanted = toRegExp(pattern)
  const named = all.filter(({ userName = '' }) => wanted.test(userName) && (only ?? userName) === userName)
  // A store that is down must not blind the master.
  const isAsking = ({ conversation }: ServedTerminal): Promise<unknown> =>
    logons.conversations.get(conversation).catch(() => false)
  const views = (state ? named : named.slice(0, limit)).map(async (served): Promise<TerminalView> => {
    const { userName: user, givenName: terminal, hasLine } = served
    const requests = served.exchanges.working
    const state = !hasLine ? 'away' : requests > 0 ? 'running' : (await isAsking(served)) ? 'asking' : 'idle'
    return { user, terminal, state, requests }
  })
  const items = (await Promise.all(views)).filter((view) => !state || view.state === state)
  return { length: all.length, items: items.slice(0, limit) }
}
