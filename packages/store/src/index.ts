export { Batcher, type Request as StoreRequest } from './batcher.js'
export type { Cluster, News, SqlAnswer, SqlClient, SqlSession, SqlStatement } from './cluster.js'
export { ONLY_RUN_RANK } from './cluster.js'
export { addTo, notACounter } from './counter.js'
export { type Declaration, type Declarations, FAILED_SERVICE, type ListedKeyword } from './declaration.js'
export { DEFAULT_RETENTION } from './default-retention.js'
export {
  type Conversation,
  type DialogChange,
  type KeptConversation,
  type Letter,
  MAX_LETTERS_BYTES,
  type NewLetter,
  type TerminalRange,
} from './dialog.js'
export {
  fateOf,
  isStoreTrouble,
  keyReused,
  mailboxFull,
  promptGone,
  restoreError,
  spoilt,
  storeError,
} from './failure.js'
export { Footprint, READ } from './footprint.js'
export {
  type Claim,
  type Claimed,
  type Job,
  type JobChange,
  type JobRecord,
  type Lane,
  MAX_HELD_GROUPS,
  type NewJob,
  type Orphan,
  type Step,
  SUSPECT_AFTER_CRASHES,
  SUSPECTS_AT_ONCE,
  type Survey,
  withoutNulls,
} from './job.js'
export {
  type BacklogRow,
  type ChangedJob,
  type JobFilter,
  type JobIndex,
  MAX_PAGE_BYTES,
  type Slice,
  type SliceRequest,
} from './job-index.js'
export { isInRange, prefixOf, readScan, recordId, type ScanOptions, showId, splitId } from './keys.js'
export type { Hindrance, Limit, RateLog, Start } from './limit.js'
export type { JobNotes, Joined } from './note.js'
export { type Note, PROGRESS } from './note.js'
export { ownThreadOptions } from './own-thread.js'
export { type PendingWrite, PendingWrites } from './pending-writes.js'
export type { ProducerStore, QueueStore } from './producer-store.js'
export { nameOf, newEpoch, type Receipt, readReceipt } from './receipt.js'
export { type Blocker, type Reservation, Reservations } from './reservations.js'
export { REQUESTS_KEPT_MS, type Retention, SweepWindow } from './retention.js'
export { countDeletes, overwrite } from './rows.js'
export {
  type DueSchedules,
  MAX_SCHEDULES,
  type NewSchedule,
  type Occurrence,
  type StoredSchedule,
  type Timetable,
} from './schedule.js'
export { SealedUnit, unseal } from './sealed-unit.js'
export { backUp } from './sqlite/backup.js'
export type { Database as SqliteDatabase } from './sqlite/driver.js'
export { pathOf } from './sqlite/location.js'
export { openFile } from './sqlite/owned-file.js'
export { FileReader } from './sqlite/reader.js'
export { SqliteProducerStore } from './sqlite/sqlite-producer-store.js'
export { SqliteStore } from './sqlite/sqlite-store.js'
export {
  ABSENT,
  type Commit,
  type Evidence,
  type Query,
  type Rows,
  type Scan,
  type SharedFile,
  type Snapshot,
  type Store,
  type Verdict,
  type Write,
} from './store.js'
export { type PendingScan, Unit } from './unit.js'
