import type { Time, Timer } from '@tpos/link'
import type { JobWaiters } from '../job-waiters.js'

const POLL_MS = 1000
const GATHER_MS = 20
/** With many waiters, looks are spaced so that the store reads at most this many jobs a millisecond for them. */
const JOBS_PER_MS = 10

/** Looks at the jobs that a producer's callers wait for: when the store has news, and otherwise once a second. */
export class ResultWatch {
  private timer: Timer | undefined
  private lookAt = Infinity
  private isWatching = false

  constructor(
    private readonly time: Time,
    private readonly waiters: Pick<JobWaiters, 'result' | 'results' | 'refresh' | 'refreshAll'>,
    /** Told whether anyone waits, and so whether news is worth a connection. */
    private readonly watch: (isOn: boolean) => void,
  ) {}

  result(...asked: Parameters<JobWaiters['result']>): Promise<unknown> {
    const result = this.waiters.result(...asked)
    if (!this.isWatching) this.watch(true)
    this.isWatching = true
    this.lookIn(POLL_MS)
    return result
  }

  /** Without `ended`, any job may have changed. */
  changed(ended: readonly string[] | undefined): void {
    if (ended) for (const id of ended) this.waiters.refresh(id)
    else if (this.isWatching) this.lookIn(GATHER_MS)
  }

  stop(): void {
    this.timer?.cancel()
    this.isWatching = false
  }

  private lookIn(ms: number): void {
    const waitMs = Math.max(ms, this.waiters.results / JOBS_PER_MS)
    if (this.time.now() + waitMs >= this.lookAt) return
    this.lookAt = this.time.now() + waitMs
    this.timer?.cancel()
    this.timer = this.time.after(waitMs, () => this.look(), false)
  }

  private look(): void {
    this.lookAt = Infinity
    this.isWatching = this.waiters.results > 0
    this.waiters.refreshAll()
    if (this.isWatching) this.lookIn(POLL_MS)
    else this.watch(false)
  }
}
