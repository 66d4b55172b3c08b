import { createHash, timingSafeEqual } from 'node:crypto'
import { Authenticator, type Authority, type HttpRequest, type HttpResponse } from '@tpos/cam'
import { type Executive, writeLog } from '@tpos/executive'
import { badConfig, borrow, checkOptions, checks, decode, messageOf, TposError, toText } from '@tpos/protocol'
import { credentialsOf, type Monitor, problem, readBody, respond, statusOf, wrongMethod } from '@tpos/tds'
import { BacklogReading } from './backlog-reading.js'
import { type Commands, commandsAreOff } from './commands.js'
import { COMMANDS, type Command } from './master.js'
import { metricsOf } from './metrics.js'
import { page } from './page.js'
import { Tickets } from './tickets.js'
import { settlesWithin } from './within.js'

const ROUTE = /\/(?:master\/(\w+)|(console|metrics))\/?$/
const MAX_BODY_BYTES = 16_384
const MAX_WAIT_MS = 60_000

const digest = (text: string): Buffer => createHash('sha256').update(text).digest()

/** `/master/:command`, `/console` and `/metrics`. */
export class ConsoleRoutes {
  /** Apart from the one for users, so that nothing `authenticate` says can make a master. */
  private readonly authenticator: Authenticator
  private readonly backlog: BacklogReading
  private readonly tickets = new Tickets()

  constructor(
    private readonly engine: Executive,
    private readonly monitor: Monitor,
    private readonly commands: Commands,
  ) {
    this.backlog = BacklogReading.of(engine)
    const { masters = [], logger } = engine.config
    const digests = Array.from(masters, ([user, token]) => ({ user, digest: digest(token) }))
    const authenticate = ({ token = '' }): Authority | undefined =>
      digests.find((known) => timingSafeEqual(known.digest, digest(token)))
    this.authenticator = new Authenticator(authenticate, ({ address }) =>
      writeLog(logger, 'warn', { address }, 'a master token was refused'),
    )
  }

  /** Nothing if the path is none of these. With `masterOnly`, nothing that the master's token does not guard. */
  readonly handle = (request: HttpRequest, masterOnly: boolean): Promise<HttpResponse> | undefined => {
    const [matched, command = '', name] = ROUTE.exec(request.path.replace(/\?.*/s, '')) ?? []
    if (!matched || (masterOnly && name === 'metrics')) return undefined
    return this.route(request, name, command).catch((error) => {
      const { status, headers } = statusOf(error)
      // A browser would ask for a password.
      const challenge = status === 401 && name !== 'metrics' ? { 'www-authenticate': 'Bearer' } : headers
      return problem(status, Object(error).code ?? 'THROWN', messageOf(error), challenge)
    })
  }

  private async route(request: HttpRequest, name: string | undefined, command: string): Promise<HttpResponse> {
    const allow = name ? 'GET' : 'POST'
    const refusal = wrongMethod(request, allow)
    if (refusal) return refusal
    const credentials = credentialsOf(request.header('authorization'))
    if (name === 'metrics') {
      const { isVerified, roles } = await this.monitor.node.authenticator.admit(credentials, request.address)
      if (isVerified && !roles.includes('metrics')) throw new TposError('FORBIDDEN', 'this needs the role "metrics".')
      await this.backlog.refresh()
      return respond(200, metricsOf(this.engine), { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' })
    }
    if (!this.engine.config.masters) throw commandsAreOff()
    if (name) return page()
    return this.give(request, credentials.token, command)
  }

  /** With `?wait`, a command that outlasts the wait is answered with a ticket, which `outcome` takes. */
  private async give(request: HttpRequest, token: string | undefined, command: string): Promise<HttpResponse> {
    const { address } = request
    const { user: by = '' } = await this.authenticator.admit({ token }, address)
    const isFollowing = command === 'outcome'
    if (!isFollowing && !Object.hasOwn(COMMANDS, command))
      throw new TposError('NOT_FOUND', `the master commands are: ${Object.keys(COMMANDS).join(', ')}.`)
    const query = new URLSearchParams(request.path.replace(/^[^?]*/, ''))
    const { wait } = checkOptions({ wait: query.get('wait') ?? undefined }, { wait: checks.duration }, 'the query')
    const args = readArguments(await readBody({ ...request, maxBytes: MAX_BODY_BYTES }))
    const outcome = isFollowing
      ? this.tickets.outcomeOf(args[0])
      : this.commands.give(command as Command, args, { by, address })
    if (wait !== undefined && !(await settlesWithin(outcome, Math.min(wait, MAX_WAIT_MS))))
      return respond(202, JSON.stringify({ ticket: isFollowing ? args[0] : this.tickets.issue(outcome) }))
    const result = await outcome
    return respond(200, `{"result":${toText(borrow(result ?? null, 'result', Infinity))}}`)
  }
}

/** In the stored form of values, which has `Infinity`. */
function readArguments(body: unknown = []): unknown[] {
  try {
    const args = decode(JSON.stringify(body))
    if (Array.isArray(args)) return args
  } catch {
    // A malformed tag, for which the same advice will do.
  }
  throw badConfig('the body must be a JSON array of the arguments, such as ["TRANSFER"].')
}
