// Logs a terminal on over the network.
import { dialer, socketUrl } from '@tpos/cam'
import type { ProcessorDefinition } from '@tpos/processor'
import { checkOptions, checks, type Duration } from '@tpos/protocol'
import { TERMINAL_CREDENTIALS, type TerminalCredentials } from './credentials.js'
import { LOGON_OPTIONS, type LogonOptions, openTerminal, type Terminal } from './terminal.js'

export interface ConnectOptions extends TerminalCredentials, LogonOptions {
  /** How long to keep trying after a line is lost, before requests fail. Default `'30s'`. 0: the terminal ends with its line. */
  reconnect?: Duration | undefined
  /** How long the first logon may take. Default `'30s'`. */
  timeout?: Duration | undefined
  signal?: AbortSignal | undefined
  /** TLS options in Node, as for `tls.connect`: `{ ca }`, say. */
  tls?: object | undefined
}

const OPTIONS = {
  ...TERMINAL_CREDENTIALS,
  ...LOGON_OPTIONS,
  reconnect: checks.duration,
  timeout: checks.timeout,
  signal: checks.signal,
  tls: checks.object,
}

/**
 * Logs on to an executive that is listening. `P` is the type of its processor, or a union of several.
 *
 * @example
 * const terminal = await connect('http://127.0.0.1:7070', { user, password })
 * let turn = await terminal.begin('ORDER', { sku: 7 })
 * while (!turn.done) turn = await terminal.answer('yes')
 */
export async function connect<P = ProcessorDefinition>(
  url: string | URL,
  options: ConnectOptions = {},
): Promise<Terminal<P>> {
  const { tls, reconnect = 30_000, ...settings } = checkOptions(options, OPTIONS, 'connect')
  return openTerminal({ ...settings, reconnect, dial: await dialer(socketUrl(url), tls) })
}
