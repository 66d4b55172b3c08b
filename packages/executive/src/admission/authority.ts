import { show, TposError } from '@tpos/protocol'
import { type Logger, writeLog } from '../host/logger.js'
import { NOBODY, type Principal } from '../transaction/principal.js'
import type { Route } from '../transaction/route.js'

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
