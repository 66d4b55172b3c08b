export { AddonWork } from './addon-guard.js'
export { createBoard, Slot } from './board.js'
export { type Chance, systemChance } from './chance.js'
export { checkUnbundled, entryFile } from './entry-file.js'
export { Fd, type Frame, writeFrame } from './frames.js'
export { heapLimitMiB } from './heap-limit.js'
export { Ids } from './ids.js'
export { hasInspector } from './inspector-access.js'
export {
  checkTiming,
  delay,
  JOB_OPTIONS,
  type LimitSetting,
  readSchedule,
  type ScheduleSetting,
  type SubmitTerms,
} from './job-settings.js'
export { guardLoad } from './load-guard.js'
export { isLogger, type Logger, stderrLogger, writeLog } from './logger.js'
export { checkMailbox, mailboxOf, mailboxOfUser } from './mailbox-names.js'
export {
  type CheckedKeywordSettings,
  isKeyword,
  isService,
  KEYWORD_SETTINGS,
  type Manifest,
  PROCESSOR_SETTINGS,
  readManifest,
  type Service,
  type Settings,
} from './manifest.js'
export { hasLoaderFlag } from './node-flags.js'
export { ProcessEnd } from './process-end.js'
export { HOST_SIGNALS, killOwnGroup } from './process-group.js'
export { ProcessLink } from './process-link.js'
export { type Post, profileSelf } from './profiler.js'
export {
  ADD,
  ANSWER_STRIDE,
  type Answers,
  type Effect,
  GET,
  MAX_SHARED_LENGTH,
  type OnceAnswer,
  PUT,
  type Request,
  readUnitRequest,
  SCAN,
  TOO_MANY_ROWS,
  UNIT,
  type UnitNotes,
  unitRequest,
  weightOf,
} from './requests.js'
export { enterStore, leaveStore } from './store-guard.js'
export { type Envelope, type ThreadData, ThreadEnd } from './thread-end.js'
export { ThreadLink } from './thread-link.js'
export { systemTime, type Time, type Timer } from './time.js'
export { type Api, contextOf, findApi } from './traceparent.js'
export { buffersOf, forDispatch, takeOver } from './transfer.js'
export {
  type Batch,
  type CopyEnd,
  type Extras,
  type Import,
  type Imported,
  INPUT_AT,
  isSeatOrder,
  type Link,
  type LinkListener,
  type LinkMaker,
  type LogLevel,
  MODE_BITS,
  Mode,
  NEEDS_LOADER,
  type Order,
  type PendingNews,
  type Pins,
  RESUME,
  type Report,
  type Reprieve,
  SETTLE_MS,
  type SeatOrder,
  type Setup,
  STRIDE,
} from './wire.js'
