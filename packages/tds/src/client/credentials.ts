import { CamError, CREDENTIALS, type Credentials, watchLimits } from '@tpos/cam'
import { type Check, checkOptions, checks, messageOf } from '@tpos/protocol'

/** A function is called for each logon and reconnection. */
type Secret = string | (() => string | undefined | Promise<string | undefined>)

export interface TerminalCredentials {
  user?: string | undefined
  password?: Secret | undefined
  token?: Secret | undefined
}

const secret = (text: Check<string>): Check<Secret> =>
  checks.when(
    `${text.expected}, or a function that gives it`,
    (value) => typeof value === 'function' || text.read(value) !== undefined,
  )

export const TERMINAL_CREDENTIALS = {
  user: CREDENTIALS.user,
  password: secret(CREDENTIALS.password),
  token: secret(CREDENTIALS.token),
}

const DEFAULT_TIMEOUT_MS = 30_000

/** The credentials for one logon. A function that fails or hangs gives an error after which a reconnection tries again. */
export async function freshCredentials(
  { user, password, token }: TerminalCredentials,
  { signal, timeout = DEFAULT_TIMEOUT_MS }: { signal?: AbortSignal | undefined; timeout?: number | undefined },
): Promise<Credentials> {
  const read = (name: string, given: Secret | undefined): unknown =>
    typeof given !== 'function'
      ? given
      : new Promise((resolve, reject) => {
          const unwatch = watchLimits({ signal, timeout }, name, reject)
          const failed = (cause: unknown): void =>
            reject(
              Object.assign(new CamError('NODE_UNREACHABLE', `the \`${name}\` function failed: ${messageOf(cause)}`), {
                cause,
              }),
            )
          Promise.resolve().then(given).then(resolve, failed).finally(unwatch)
        })
  const values = await Promise.all([read('password', password), read('token', token)])
  return checkOptions({ user, password: values[0], token: values[1] }, CREDENTIALS, 'connect')
}
