import { type Logger, writeLog } from '@tpos/link'
import { show, TposError } from '@tpos/protocol'
import { lacksRole, NOBODY } from '@tpos/queue'
import type { Authorize } from '../transaction/route.js'

/** Gives the check of who may start a keyword. Each refusal is logged. */
export function authorizer(logger: Logger): Authorize {
  return (route, { user, roles }, from) => {
    let why: string
    if (from !== 'program' && route.name[0] === '$') why = 'only the executive starts it'
    else if (from === 'outside' && route.internal) why = 'it is internal'
    else if (lacksRole(route.roles, { roles }))
      why =
        user === NOBODY
          ? 'it needs a role, and without `authenticate` a remote caller has none'
          : 'the caller has none of its roles'
    else return
    const message = `${route.fullName} was refused${user ? ` to ${show(user)}` : ''}: ${why}.`
    writeLog(logger, 'warn', { keyword: route.fullName, user, roles }, message)
    throw new TposError('FORBIDDEN', message)
  }
}
