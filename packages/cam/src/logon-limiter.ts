// Counts failed logons, and locks out the credentials, users and addresses that have too many.
import { createHash } from 'node:crypto'
import { networkOf } from './addresses.js'
import { CamError } from './errors.js'
import type { Identity, LogonAttempt } from './identity.js'

export const LOCKOUT_MS = 60_000
/**
 * Failures allowed within `LOCKOUT_MS` of the first, from one address: repeats of the same credentials, different
 * guesses for one user, and different guesses in all.
 */
const MAX_FAILURES = { repeats: 10, user: 10, address: 50 }
const MAX_ENTRIES = 50_000
const MAX_QUEUE = 10_000

interface FailureCount {
  readonly key: string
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
 * made side by side. No verdict is remembered: every logon that is let in has been checked.
 *
 * Only a guess counts against a user or an address. A repeat of wrong credentials is no new guess, and nor are
 * credentials that were right once, such as a token that has expired. Those can lock out only themselves.
 */
export class LogonLimiter {
  private readonly counts = new Map<string, FailureCount>()
  /** For the digest of all credentials that have been right, whether they were right last time. */
  private readonly proven = new Map<string, boolean>()

  /** Runs `check`, which gives `undefined` for wrong credentials. Rejects with `FORBIDDEN` after too many failures. */
  async attempt(
    { user, password, token, address, terminal }: LogonAttempt,
    check: () => Promise<Identity | undefined>,
  ): Promise<Identity | undefined> {
    if ((user ?? password ?? token) === undefined) return check()
    const digest = createHash('sha256')
      .update(JSON.stringify([user, password, token]))
      .digest('base64')
    const entered: FailureCount[] = []
    try {
      if (!this.proven.get(digest)) {
        const network = address && networkOf(address)
        const repeats = await this.enter(['repeats', network, digest, terminal], MAX_FAILURES.repeats)
        entered.push(repeats)
        if (repeats.failures === 0 && !this.proven.has(digest)) {
          if (user !== undefined) entered.push(await this.enter(['user', network, user], MAX_FAILURES.user))
          // Callers of unknown address share one count, and only for the guesses that no user's count limits.
          if (network !== undefined || user === undefined || token !== undefined)
            entered.push(await this.enter(['address', network], MAX_FAILURES.address))
        }
      }
      const identity = await check()
      if (this.proven.delete(digest) || identity) trim(this.proven.set(digest, identity !== undefined))
      if (!identity) countFailure(entered)
      return identity
    } finally {
      for (const count of entered) {
        count.checking--
        this.release(count)
      }
    }
  }

  /** Waits until the count has room for one more check. */
  private async enter(name: readonly (string | undefined)[], limit: number): Promise<FailureCount> {
    const key = JSON.stringify(name)
    for (;;) {
      const count = this.counts.get(key) ?? { key, limit, failures: 0, expiresAt: 0, checking: 0, queue: [] }
      if (Date.now() >= count.expiresAt) count.failures = 0
      this.counts.delete(key)
      trim(this.counts.set(key, count))
      if (count.failures + count.checking < limit) {
        count.checking++
        return count
      }
      if (count.failures >= limit || count.queue.length >= MAX_QUEUE) {
        this.release(count)
        throw new CamError('FORBIDDEN', 'there have been too many failed logons. Wait a minute, and try again.')
      }
      await new Promise<void>((resolve) => count.queue.push(resolve))
    }
  }

  /** Wakes the next logon. An empty count is dropped, so that logons that are turned away push out no other count. */
  private release(count: FailureCount): void {
    const isCurrent = this.counts.get(count.key) === count
    // The waiters of a count that has been pushed out all move to its successor.
    const woken = count.queue.splice(0, isCurrent ? 1 : MAX_QUEUE)
    for (const wake of woken) wake()
    if (isCurrent && woken.length + count.failures + count.checking === 0) this.counts.delete(count.key)
  }
}

/** The first count is that of repeats. Of several that were checked side by side, only one is a guess. */
function countFailure(counts: readonly FailureCount[]): void {
  for (const count of counts[0]?.failures ? counts.slice(0, 1) : counts)
    if (count.failures++ === 0) count.expiresAt = Date.now() + LOCKOUT_MS
}

/** Forgets the entry that was used longest ago. */
function trim(entries: Map<string, unknown>): void {
  if (entries.size > MAX_ENTRIES) entries.delete(entries.keys().next().value as string)
}
