import type { Cluster } from './cluster.js'
import type { Declarations } from './declaration.js'
import type { JobIndex } from './job-index.js'
import type { RateLog } from './limit.js'
import type { JobNotes } from './note.js'
import type { Timetable } from './schedule.js'
import type { Store } from './store.js'

/** What a store has for jobs beyond claims and commits. */
export interface QueueStore extends JobIndex, JobNotes, RateLog, Declarations, Timetable {}

/**
 * A store as a producer has it. The producer is no executive of the store: it claims nothing, recovers nothing and
 * deletes nothing for its age. It goes by the retention of the executive that opened the store last, or else by the
 * defaults. Its `commit` takes only units of `submits`. Executives hear of all that it changes.
 */
export interface ProducerStore
  extends Pick<Store, 'commit' | 'commitsAtOnce' | 'didCommit' | 'find' | 'failed' | 'cancel' | 'retry' | 'close'>,
    JobIndex,
    Pick<Declarations, 'keywords'>,
    Pick<Timetable, 'setSchedule' | 'unschedule' | 'schedules'>,
    Partial<Pick<Cluster, 'submitWith'>> {
  /** Makes or upgrades the store if need be. `onChange` is called when jobs may have ended. It only hastens. */
  open(onChange: (ended: readonly string[] | undefined) => void): Promise<void>
  /** Says whether anyone waits for a job, where `onChange` costs a connection. */
  watch?(isOn: boolean): void
}
