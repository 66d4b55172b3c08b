// Decides who a remote caller is.
import { checks, messageOf, show } from '@tpos/protocol'
import { CamError } from './errors.js'
import type { Authenticate, Credentials, Identity } from './identity.js'
import { LogonLimiter } from './logon-limiter.js'

export type Warn = (fields: Record<string, unknown>, message: string) => void

const AUTHENTICATE_MS = 10_000
/** An error with one of these codes means that the credentials could not be checked, not that they are wrong. */
const OUTAGE = /^(UNAVAILABLE|ECONN\w+|ETIMEDOUT|EPIPE|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|57P0\d|08\d{3})$/

/** Checks a remote caller's credentials with the application's `authenticate`, within a limit on failed logons. */
export class Authenticator {
  private readonly limiter = new LogonLimiter()

  constructor(
    readonly authenticate: Authenticate | undefined,
    readonly warn: Warn,
  ) {}

  /**
   * Rejects with `BAD_IDENTITY` if the credentials are wrong, with `FORBIDDEN` after too many wrong ones, and with
   * `NODE_UNREACHABLE` if `authenticate` could not check them.
   */
  async admit({ user, password, token }: Credentials, address: string | undefined): Promise<Identity> {
    const { authenticate } = this
    if (!authenticate) return { user, roles: [], isVerified: false }
    const credentials = { user, password, token }
    const identity = await this.limiter.attempt(credentials, address, () =>
      this.check(authenticate, credentials, address),
    )
    if (!identity) throw new CamError('BAD_IDENTITY', 'the user, password or token was not accepted.')
    return identity
  }

  private async check(
    authenticate: Authenticate,
    credentials: Credentials,
    address: string | undefined,
  ): Promise<Identity | undefined> {
    let timer: ReturnType<typeof setTimeout> | undefined
    let why = ''
    try {
      const late = new Promise<never>((_, reject) => {
        timer = setTimeout(
          () => reject(Object.assign(new Error(`it took more than ${AUTHENTICATE_MS} ms`), { code: 'ETIMEDOUT' })),
          AUTHENTICATE_MS,
        )
      })
      const verdict = await Promise.race([authenticate(credentials), late])
      const roles = verdict && checks.names.read(verdict.roles ?? [])
      if (verdict && roles && checks.storedName.read(verdict.user))
        return { user: verdict.user, roles, isVerified: true }
      if (verdict)
        why = `: \`authenticate\` must give { user, roles }, with text and a list of text, and its ${roles ? `user is ${show(verdict.user)}` : `roles are ${show(verdict.roles)}`}`
    } catch (error) {
      why = `: ${messageOf(error)}`
      if ([error, Object(error).cause].some((each) => OUTAGE.test(Object(each).code))) {
        this.warn({ user: credentials.user, address }, `\`authenticate\` failed${why}`)
        throw new CamError('NODE_UNREACHABLE', 'logons cannot be checked just now.')
      }
    } finally {
      clearTimeout(timer)
    }
    this.warn({ user: credentials.user, address }, `a logon was refused${why}`)
    return undefined
  }
}
