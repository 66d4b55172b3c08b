import type { JobRecord } from './job.js'

/** The name of the note that holds a job's latest `tx.progress`. */
export const PROGRESS = ''

/**
 * A value that a job keeps outside its unit: its progress, or what a `tx.once` gave. Notes are apart from the job's
 * row, so writing one never collides with the unit's own SQL. They go when the job's row does, and a note for a job
 * that has no row is dropped.
 *
 * A `PROGRESS` note replaces the one before, unless that came under a later lease. Any other note stays as it was first
 * written for its step, and writing it deletes those of earlier steps.
 */
export interface Note {
  readonly id: string
  readonly lease: number
  /** The job's `steps` when the note was made. */
  readonly step: number
  readonly name: string
  readonly value: string
}

/** How a job had ended when a join last looked. It outlasts that job's retention. */
export interface Joined extends Pick<JobRecord, 'id' | 'keyword' | 'outcome' | 'steps'> {
  readonly status: 'done' | 'failed' | 'cancelled'
}

export interface JobNotes {
  /** The notes of one step of a job, without its progress. */
  notes(id: string, step: number): Promise<Pick<Note, 'name' | 'value'>[]>
  /**
   * The jobs of the latest join of the job `id`, in the order given then. Gives nothing if their outcomes together
   * are longer than `maxBytes`.
   *
   * A join is over once all its jobs have ended. A failed job that is retried before then is waited for again.
   */
  joined(id: string, maxBytes: number): Promise<Joined[] | undefined>
}
