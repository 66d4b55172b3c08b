// Stands between the executive and everything from outside: checks authority, and filters what an error reveals.
import { CamError, type Identity } from '@tpos/cam'
import {
  type CheckedCallOptions,
  closedError,
  type Executive,
  NOBODY,
  notFound,
  type Principal,
  type Route,
  transactionOf,
  writeLog,
} from '@tpos/executive'
import { maskText, messageOf, TposError } from '@tpos/protocol'
import type { JobRecord } from '@tpos/store'
import type { WireError } from './wire.js'

/** The user of a terminal or of an HTTP request. All unverified callers are the one user `NOBODY`. */
export interface ExternalUser extends Principal {
  readonly user: string
  readonly roles: readonly string[]
  readonly context?: unknown
}

/**
 * The messages of these errors tell of the server's files and code, so an external user gets this text in their place.
 */
const PRIVATE_CODES: Record<string, string> = {
  LOAD_FAILED: 'its processor did not load',
  UNAVAILABLE: 'it is unavailable for now',
  CRASHED: 'it crashed',
  OUT_OF_CORE: 'it ran out of memory',
  STORE_LOCKED: 'the store is not available',
  STORE_FAILED: 'the store failed, and this did not commit',
  IN_DOUBT: 'the store failed, and whether this committed is not known yet',
}

export function externalUserOf(
  { user = NOBODY, roles, group, context, isVerified }: Identity,
  terminalName?: string,
): ExternalUser {
  return isVerified ? { user, roles, group, context, terminalName } : { user: NOBODY, roles: [], terminalName }
}

/** What the input of every service transaction about a terminal has. */
export function describeTerminal({ user, roles, terminalName }: ExternalUser): object {
  return { user: user || undefined, roles, terminal: terminalName }
}

/** The executive as terminals and HTTP callers may use it. Every call and job from outside comes through this class. */
export class GuardedExecutive {
  constructor(readonly engine: Executive) {}

  /**
   * An external user may lower a priority or a timeout, and never raise either. `from` is `'keyword'` when a
   * conversation has named the keyword as its successor.
   */
  call(
    who: ExternalUser,
    keyword: string,
    input: unknown,
    options: CheckedCallOptions,
    from: 'outside' | 'keyword' = 'outside',
  ): Promise<unknown> {
    const { engine } = this
    try {
      const route = engine.admission.route(keyword)
      engine.authorize(route, who, from)
      const { priority, timeout, key, signal, numbered, dialog, relay, trace, secrets } = options
      const { user, roles, group, context, terminalName } = who
      return engine.admission.admit(route, input, {
        user,
        roles,
        group,
        context,
        terminalName,
        capped: true,
        priority: lowered(route, priority),
        timeout,
        key,
        signal,
        numbered,
        dialog,
        relay,
        trace,
        secrets,
      })
    } catch (error) {
      return engine.admission.refuse(error)
    }
  }

  async submit(
    who: ExternalUser,
    keyword: string,
    input: unknown,
    options: { key?: string; delay?: number; priority?: number } & Pick<CheckedCallOptions, 'trace' | 'numbered'>,
  ): Promise<{ id: string }> {
    const { routes, authorize, jobVerbs } = this.engine
    const route = routes.known(keyword)
    authorize(route, who, 'outside')
    return jobVerbs.queue(route, input, {
      key: options.key,
      delay: options.delay,
      numbered: options.numbered,
      trace: options.trace,
      priority: lowered(route, options.priority),
      ...who,
      capped: true,
    })
  }

  /**
   * Finds one of the user's own jobs. Throws `NOT_FOUND` for another user's job, and for a job that began at an
   * `internal` keyword.
   */
  async job(who: ExternalUser, id: string): Promise<JobRecord | undefined> {
    const { resultWaiters, jobVerbs, routes, closing } = this.engine
    if (closing.closesAt !== undefined) throw closedError()
    // The id of a commit in doubt belongs to no user, and reveals only whether the unit committed.
    if (id.includes('.')) return resultWaiters.result(id, undefined, undefined).then(() => undefined)
    const job = id === '' ? undefined : await jobVerbs.find(id)
    const isFirstStep = job && job.steps <= (job.status === 'done' ? 1 : 0)
    if (job?.user !== who.user || (isFirstStep && routes.find(job.keyword)?.internal)) throw notFound(id)
    return job
  }

  /** What an external user may see of an error. The stack, the cause and the error's own fields go only to the log. */
  toWireError(thrown: unknown, who: Principal | undefined): WireError {
    const { name, code, issues, id, committedSteps } = Object(thrown)
    const transaction = transactionOf(thrown)
    const isOurs = thrown instanceof TposError
    const hidden = isOurs && Object.hasOwn(PRIVATE_CODES, code) ? PRIVATE_CODES[code] : undefined
    if (hidden || !(isOurs || thrown instanceof CamError)) {
      writeLog(
        this.engine.config.logger,
        'error',
        { user: who?.user, ...(transaction && { tx: transaction }), err: thrown },
        `a remote request failed: ${messageOf(thrown)}`,
      )
    }
    return {
      name: typeof name === 'string' ? name : 'Error',
      message: hidden
        ? `the request failed: ${hidden}. The details are in the server's log.`
        : maskText(messageOf(thrown)),
      ...((typeof code === 'string' || typeof code === 'number') && { code }),
      ...(isOurs && { isOurs, ...(issues && { issues: plainIssues(issues) }), ...(typeof id === 'string' && { id }) }),
      ...(typeof committedSteps === 'number' && { committedSteps }),
      ...(transaction && { transaction }),
    }
  }
}

function lowered(route: Route, priority: number | undefined): number | undefined {
  return priority !== undefined && priority < route.scheduled.priority ? priority : undefined
}

/**
 * Keeps only the message and path of each issue, since a handler may have made its own issues, with anything in them.
 */
function plainIssues(issues: unknown): object[] {
  return [issues].flat().map((issue) => ({
    message: messageOf(issue),
    path: [Object(issue).path ?? []].flat().map((step) => (typeof step === 'number' ? step : messageOf(step))),
  }))
}
