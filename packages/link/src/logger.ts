// The logger that the executive writes to, its default, and the one safe way to write a line.
import { inspect } from 'node:util'
import { maskCredentials, maskText, printable } from '@tpos/protocol'
import type { LogLevel } from './wire.js'

/** The shape of a pino logger: fields first, then the message. An error is in the field `err`. */
export type Logger = Record<LogLevel, (fields: Record<string, unknown>, message: string) => void>

export function isLogger(value: unknown): boolean {
  return ['debug', 'info', 'warn', 'error'].every((level) => typeof Object(value)[level] === 'function')
}

function toStderr(level: LogLevel): Logger[LogLevel] {
  return ({ err, ...fields }, message) => {
    const details = Object.keys(fields).length > 0 ? ` ${inspect(fields, { breakLength: Infinity })}` : ''
    const text = `tpos ${level}: ${message}${details}${err === undefined ? '' : `\n${inspect(err)}`}`
    // A message may hold a user's text: that text must not steer the terminal or pass for a line of its own.
    process.stderr.write(`${printable(text).replaceAll('\n', '\n  ')}\n`)
  }
}

export const stderrLogger: Logger = {
  debug: () => {},
  info: () => {},
  warn: toStderr('warn'),
  error: toStderr('error'),
}

/** Logs with credentials masked, and without ever throwing, since a broken logger must not leave a call unsettled. */
export function writeLog(logger: Logger, level: LogLevel, fields: Record<string, unknown>, message: string): void {
  if (logger === stderrLogger && (level === 'debug' || level === 'info')) return
  const text = maskText(message)
  try {
    logger[level](maskCredentials(fields) as typeof fields, text)
  } catch (err) {
    stderrLogger.error({ err: maskCredentials(err) }, `the logger threw while writing: ${text}`)
  }
}
