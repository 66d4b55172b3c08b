import { describe } from 'vitest'
import { declarations } from './queue/declarations.js'
import { flow } from './queue/flow.js'
import { jobIndex } from './queue/job-index.js'
import { jobIndexModel } from './queue/job-index-model.js'
import { joins } from './queue/joins.js'
import { limits } from './queue/limits.js'
import { notes } from './queue/notes.js'
import { rates } from './queue/rates.js'
import { schedules } from './queue/schedules.js'
import { sharingOpener } from './queue/shared-store.js'
import { turns } from './queue/turns.js'

const SUBJECTS = {
  'turns among groups': turns,
  'limits on running jobs': limits,
  rates,
  'due times and debounces': flow,
  joins,
  notes,
  'the job index': jobIndex,
  'the job index and its model': jobIndexModel,
  declarations,
  schedules,
}

/**
 * What every store must do as a `QueueStore`. `newPlace` and `isDurable` are as for `conformance`. With `isCluster`,
 * several stores can be open on one place. A place may have `empty`, as `sharingOpener` says.
 */
export function queueConformance(newPlace, { isDurable, isCluster = false }) {
  const open = sharingOpener(newPlace)
  for (const [name, subject] of Object.entries(SUBJECTS)) describe(name, () => subject(open, { isDurable, isCluster }))
}
