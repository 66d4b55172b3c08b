import { type Logger, writeLog } from '@tpos/link'
import { ChurnMap, formatSize, KiB, Outstanding } from '@tpos/protocol'
import { type Batcher, type Commit, type Job, type Note, PROGRESS, type Verdict } from '@tpos/store'
import { Alarm } from '../host/alarm.js'
import type { Clock } from '../host/clock.js'

const STORE_EVERY_MS = 1000
const MAX_STORED_LENGTH = 64 * KiB

export interface JobProgressNeeds {
  readonly clock: Pick<Clock, 'read' | 'time'>
  readonly logger: Logger
  readonly commits: Pick<Batcher<Commit, Verdict>, 'get'>
  readonly resultWaiters: { progressed(id: string, value: string): void }
}

/** Keeps the latest progress of the jobs that run here, and stores it once a second and as a try ends. */
export class JobProgress {
  readonly outstanding = new Outstanding()
  /** Until the store has it. */
  private readonly latest = new ChurnMap<string, Note>()
  private readonly unsent = new Map<string, Note>()
  private readonly alarm: Alarm
  private hasWarned = false

  constructor(private readonly needs: JobProgressNeeds) {
    this.alarm = new Alarm(needs.clock, () => this.store([...this.unsent.values()]))
  }

  of(id: string): string | undefined {
    return this.latest.get(id)?.value
  }

  report({ id, keyword, lease, steps }: Job, value: string): void {
    this.needs.resultWaiters.progressed(id, value)
    if (value.length > MAX_STORED_LENGTH) {
      if (!this.hasWarned)
        writeLog(
          this.needs.logger,
          'warn',
          { keyword, id },
          `progress of more than ${formatSize(MAX_STORED_LENGTH)} is not stored.`,
        )
      this.hasWarned = true
      return
    }
    const note = { id, lease, step: steps, name: PROGRESS, value }
    this.latest.set(id, note)
    this.unsent.set(id, note)
    this.alarm.setIn(STORE_EVERY_MS)
  }

  /** Due just before the write that ends a try, so that the two share a sync. */
  flush(id: string): void {
    const note = this.unsent.get(id)
    if (note) this.store([note])
  }

  private store(notes: readonly Note[]): void {
    for (const note of notes) {
      const done = (): unknown => this.latest.get(note.id) === note && this.latest.delete(note.id)
      this.unsent.delete(note.id)
      // Progress that the store has missed is replaced by the next.
      void this.outstanding.track(this.needs.commits.get({ notes: [note] }).then(done, done))
    }
    if (this.unsent.size === 0) this.alarm.cancel()
  }
}
