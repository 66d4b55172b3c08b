import {
  borrow,
  decode,
  maskCredentials,
  messageOf,
  type PackedError,
  packError,
  show,
  TposError,
  toText,
  unpackError,
} from '@tpos/protocol'
import { type Orphan, SET_ASIDE_AFTER_CRASHES } from './job.js'

/** An error as it is stored: its code and message for readers of the file, and all but its credentials for tpos. */
export function storeError(thrown: unknown): string {
  const error = maskCredentials(thrown)
  const code = Object(error).code
  const stored = {
    code: typeof code === 'string' ? code : 'THROWN',
    message: messageOf(error),
    error: packError(error),
  }
  return toText(borrow(stored, 'error', Infinity))
}

/** Anything else that was thrown becomes the cause of an error, which can then say what has committed. */
export function restoreError(text: string): Error {
  // An older release stored errors with their credentials.
  const thrown = maskCredentials(unpackError((decode(text) as { error: PackedError }).error))
  return thrown instanceof Error ? thrown : new Error(messageOf(thrown), { cause: thrown })
}

export function keyReused(keyword: string, key: string): TposError {
  return new TposError(
    'KEY_REUSED',
    `the key ${show(key)} has been used for ${keyword} with other input. Give each request a key of its own.`,
  )
}

export function spoilt(cause: unknown): TposError {
  return new TposError('STORE_FAILED', `a record is not in tpos's format: ${messageOf(cause)}. Mend it, or delete it.`)
}

export function promptGone(): TposError {
  return new TposError('CONFLICT', 'the prompt was answered from elsewhere, or expired, while this answer ran.')
}

export function mailboxFull(mailbox: string, maxWaiting: number): TposError {
  return new TposError(
    'MAILBOX_FULL',
    `mailbox ${show(mailbox)} may hold ${maxWaiting} messages. Its user must read some, or raise \`maxMail\`.`,
  )
}

/** The stored error of a job whose executive has died, if it is not to run again. */
export function fateOf({ keyword, crashes, started }: Orphan): string | undefined {
  if (started) {
    const text = `${keyword} had started when its executive died, and has \`rerun: false\`. It may have partly run.`
    return storeError(new TposError('INTERRUPTED', text))
  }
  if (crashes + 1 < SET_ASIDE_AFTER_CRASHES) return undefined
  const text = `${keyword} was set aside, since its executive died ${crashes + 1} times while running it.`
  return storeError(new TposError('CRASHED', text))
}

/** Such an error says nothing about the work that met it. */
export function isStoreTrouble(error: unknown): error is TposError {
  return error instanceof TposError && (error.code === 'STORE_FAILED' || error.code === 'CLOSED')
}
