// Decides who a remote caller is.
import {
  type Check,
  checks,
  clearTimeout,
  decode,
  encode,
  KiB,
  messageOf,
  setTimeout,
  show,
  type Timeout,
} from '@tpos/protocol'
import { CamError } from './errors.js'
import type { Authenticate, Authority, Credentials, Identity, LogonAttempt } from './identity.js'
import { LogonLimiter } from './logon-limiter.js'

export type Warn = (fields: Record<string, unknown>, message: string) => void

const AUTHENTICATE_MS = 10_000
const MAX_CONTEXT_BYTES = 16 * KiB
/** An error with one of these codes means that the credentials could not be checked, not that they are wrong. */
const OUTAGE = /^(UNAVAILABLE|ECONN\w+|ETIMEDOUT|EPIPE|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|57P0\d|08\d{3})$/

/** Checks a remote caller's credentials with the application's `authenticate`, within a limit on failed logons. */
export class Authenticator {
  private readonly limiter = new LogonLimiter()
  /** The optional fields that have been warned of. */
  private readonly misfits = new Set<string>()

  constructor(
    readonly authenticate: Authenticate | undefined,
    readonly warn: Warn,
  ) {}

  /**
   * Rejects with `BAD_IDENTITY` if the credentials are wrong, with `FORBIDDEN` after too many wrong ones, and with
   * `NODE_UNREACHABLE` if `authenticate` could not check them.
   */
  async admit(
    { user, password, token }: Credentials,
    address: string | undefined,
    terminal?: string,
  ): Promise<Identity> {
    const { authenticate } = this
    if (!authenticate) return { user, roles: [], isVerified: false, address }
    const attempt = { user, password, token, address, terminal }
    const identity = await this.limiter.attempt(attempt, () => this.check(authenticate, attempt))
    if (!identity) throw new CamError('BAD_IDENTITY', 'the user, password or token was not accepted.')
    return identity
  }

  private async check(authenticate: Authenticate, attempt: LogonAttempt): Promise<Identity | undefined> {
    const { user, address } = attempt
    let why = ''
    try {
      const given = authenticate(attempt)
      const verdict = isThenable(given) ? await inTime(given) : given
      if (verdict) return this.identityOf(verdict, address)
    } catch (error) {
      why = `: ${messageOf(error)}`
      if ([error, Object(error).cause].some((each) => OUTAGE.test(Object(each).code))) {
        this.warn({ user, address }, `\`authenticate\` failed${why}`)
        throw new CamError('NODE_UNREACHABLE', 'logons cannot be checked just now.')
      }
    }
    this.warn({ user, address }, `a logon was refused${why}`)
    return undefined
  }

  /** Throws if the user or the roles are not what they must be. Other fields are ignored, since a site may give its whole user record. */
  private identityOf({ user, roles, group, context }: Authority, address: string | undefined): Identity {
    return {
      user: readField('user', user, checks.storedName),
      roles: readField('roles', roles ?? [], checks.names),
      group: group === undefined || group === null ? undefined : this.ifUsable('group', () => readGroup(group)),
      context: context === undefined ? undefined : this.ifUsable('context', () => copyContext(context)),
      isVerified: true,
      address,
    }
  }

  /** A site's user record may have a field of this name that means something else, so a misfit refuses nobody. */
  private ifUsable<T>(field: string, read: () => T): T | undefined {
    try {
      return read()
    } catch (error) {
      if (!this.misfits.has(field)) this.warn({ field }, `a field is ignored: ${messageOf(error)}`)
      this.misfits.add(field)
      return undefined
    }
  }
}

function isThenable<T>(value: T | Promise<T>): value is Promise<T> {
  return typeof Object(value).then === 'function'
}

function inTime<T>(verdict: Promise<T>): Promise<T> {
  let timer: Timeout | undefined
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(
      () => reject(Object.assign(new Error(`it took more than ${AUTHENTICATE_MS} ms`), { code: 'ETIMEDOUT' })),
      AUTHENTICATE_MS,
    )
  })
  return Promise.race([verdict, late]).finally(() => clearTimeout(timer))
}

function readGroup(group: unknown): string {
  return readField('group', typeof group === 'number' ? String(group) : group, checks.storedName)
}

function readField<T>(name: string, given: unknown, { read, expected }: Check<T>): T {
  const value = read(given)
  if (value !== undefined) return value
  throw new Error(`the \`${name}\` that \`authenticate\` gives must be ${expected}, not ${show(given)}.`)
}

/** A terminal keeps its context for as long as it is logged on, so the site's later changes must not reach it. */
function copyContext(context: unknown): unknown {
  try {
    return decode(encode(context, 'context', MAX_CONTEXT_BYTES))
  } catch (error) {
    throw new Error(`the \`context\` that \`authenticate\` gives cannot be used: ${messageOf(error)}`)
  }
}
