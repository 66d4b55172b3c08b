// Counts failed logons, and locks out the users and addresses that have too many.
import { createHash } from 'node:crypto'
import { CamError } from './errors.js'
import type { Credentials, Identity } from './identity.js'

export const LOCKOUT_MS = 60_000
/** Failures allowed within `LOCKOUT_MS` of the first: for one user at one address, and for a whole address. */
const MAX_FAILURES = { user: 10, address: 50 }
const MAX_ENTRIES = 50_000
const MAX_QUEUE = 10_000

interface FailureCount {
  readonly limit: number
  failures: number
  expiresAt: number
  /** Checks under way. */
  checking: number
  /** Logons that wait for a check under way to end. */
  readonly queue: (() => void)[]
}

/**
 * Limits the guessing of passwords and tokens. A check counts as a failure until it ends, so that guesses cannot be
 * made side by side. Credentials that were right last time are exempt from the limit, though not from the check,
 * so a guesser cannot lock out users who are at work.
 */
export class LogonLimiter {
  private readonly counts = new Map<string, FailureCount>()
  /** Digests of the credentials that were right last time. */
  private readonly proven = new Set<string>()

  /** Runs `check`, which gives `undefined` for wrong credentials. Rejects with `FORBIDDEN` after too many failures. */
  async attempt(
    credentials: Credentials,
    address: string | undefined,
    check: () => Promise<Identity | undefined>,
  ): Promise<Identity | undefined> {
    const { user, password, token } = credentials
    const digest = createHash('sha256').update(JSON.stringify(credentials)).digest('base64')
    const isGuess = !this.proven.has(digest) && (user ?? password ?? token) !== undefined
    const counts = !isGuess ? [] : [this.countOf(JSON.stringify([address, user]), MAX_FAILURES.user)]
    if (counts.length > 0 && address !== undefined) counts.push(this.countOf(address, MAX_FAILURES.address))
    const entered: FailureCount[] = []
    try {
      for (const count of counts) entered.push(await beginCheck(count))
      const identity = await check()
      this.proven.delete(digest)
      if (identity) trim(this.proven.add(digest))
      else for (const count of counts) if (count.failures++ === 0) count.expiresAt = Date.now() + LOCKOUT_MS
      return identity
    } finally {
      for (const count of entered) endCheck(count)
    }
  }

  private countOf(key: string, limit: number): FailureCount {
    const count = this.counts.get(key) ?? { limit, failures: 0, expiresAt: 0, checking: 0, queue: [] }
    if (Date.now() >= count.expiresAt) count.failures = 0
    this.counts.delete(key)
    trim(this.counts.set(key, count))
    return count
  }
}

/** Forgets the entry that was used longest ago. */
function trim(entries: Set<string> | Map<string, unknown>): void {
  if (entries.size > MAX_ENTRIES) entries.delete(entries.keys().next().value as string)
}

async function beginCheck(count: FailureCount): Promise<FailureCount> {
  while (count.failures + count.checking >= count.limit) {
    if (count.failures >= count.limit || count.queue.length >= MAX_QUEUE) {
      count.queue.shift()?.()
      throw new CamError('FORBIDDEN', 'there have been too many failed logons. Wait a minute, and try again.')
    }
    await new Promise<void>((resolve) => count.queue.push(resolve))
  }
  count.checking++
  return count
}

function endCheck(count: FailureCount): void {
  count.checking--
  count.queue.shift()?.()
}
