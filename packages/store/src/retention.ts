import type { JobRecord } from './job.js'

export interface Retention {
  readonly endedMs: number
  readonly failedMs: number
}

/**
 * A terminal's client may send a request again for this long. So the request's number is kept for at least
 * as long, whatever the retention, and so are the receipts of writes.
 */
export const REQUESTS_KEPT_MS = 86_400_000

/** A commit may show this long after the time that it has stored. */
const SWEEP_MARGIN_MS = 60_000

/** How long an ended job is kept. One with a fingerprint stands for a key or, if it has none, for a terminal's request. */
export function keptMs(
  { endedMs, failedMs }: Retention,
  { status, key, fingerprint }: Pick<JobRecord, 'status' | 'key' | 'fingerprint'>,
): number {
  const ownMs = status === 'failed' ? failedMs : endedMs
  if (fingerprint === undefined) return ownMs
  return Math.max(ownMs, endedMs, key === undefined ? REQUESTS_KEPT_MS : 0)
}

/** The ages of the jobs that a sweep should look at, so that it does not pass over all the kept requests each time. */
export class SweepWindow {
  private clearedAt = -Infinity

  constructor(private readonly youngestMs: number) {}

  oldestMs(now: number): number {
    return this.youngestMs + Math.max(0, now - this.clearedAt) + SWEEP_MARGIN_MS
  }

  /** A sweep that began at `now` has left nothing in the window but requests. */
  cleared(now: number): void {
    this.clearedAt = now
  }
}
