import { show, TposError } from '@tpos/protocol'
import { type Logger, writeLog } from '../host/logger.js'
import type { Route } from '../transaction/transaction.js'

/** Whom a transaction runs for. Without `roles` it is the embedding program, which needs none. */
export interface Principal {
  readonly user?: string | undefined
  readonly roles?: readonly string[] | undefined
  /** A remote caller: its priority and timeout are ceilings, which raise no later step's own. */
  readonly capped?: true | undefined
}

/** The user of a remote caller that nobody has checked. It keeps their keys and results apart from the embedding program's. */
export const NOBODY = ''

export const NO_ROLES: readonly string[] = Object.freeze([])

/** Having a `user` or `roles` property at all gives up trust, so that a lookup that found nothing does not grant everything. */
export function withRoles<T extends Principal>(checked: T, given: object): T {
  return checked.roles || !('user' in given || 'roles' in given) ? checked : Object.assign(checked, { roles: NO_ROLES })
}

/** Throws, and logs, unless the keyword may be started for this principal from there. */
export function authorize(
  route: Route,
  { user, roles }: Principal,
  from: 'program' | 'keyword' | 'outside',
  logger: Logger,
): void {
  let why: string
  if (from !== 'program' && route.name[0] === '$') why = 'only the executive starts it'
  else if (from === 'outside' && route.internal) why = 'it is internal'
  else if (roles && route.roles && !route.roles.some((role) => roles.includes(role)))
    why =
      user === NOBODY
        ? 'it needs a role, and without `authenticate` a remote caller has none'
        : 'the caller has none of its roles'
  else return
  const message = `${route.fullName} was refused${user ? ` to ${show(user)}` : ''}: ${why}.`
  writeLog(logger, 'warn', { keyword: route.fullName, user, roles }, message)
  throw new TposError('FORBIDDEN', message)
}
