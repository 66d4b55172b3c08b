export { AddonWork, addonsFinished, awaitsAddons, blockForAddons } from './addon-guard.js'
export { CLAIM_BITS, CLAIM_MASK, createBoard, Slot } from './board.js'
export { entryFile } from './entry-file.js'
export { Fd, type Frame, frameReader, toFrame, writeFrame } from './frames.js'
export { heapFlagsOfChild, heapLimitMiB, startThread } from './heap-limit.js'
export { checkMailbox, mailboxOf, mailboxOfUser } from './mailbox-names.js'
export {
  type CheckedKeywordSettings,
  delay,
  isKeyword,
  isService,
  KEYWORD_SETTINGS,
  type Manifest,
  PROCESSOR_SETTINGS,
  readManifest,
  type Service,
  type Settings,
} from './manifest.js'
export { ProcessEnd } from './process-end.js'
export { HAS_GROUPS, HOST_SIGNALS, killOwnGroup } from './process-group.js'
export { ProcessLink } from './process-link.js'
export { type Post, profileSelf, takeProfile } from './profiler.js'
export {
  ADD,
  ANSWER_STRIDE,
  type Answers,
  type Effect,
  GET,
  MAX_SHARED_LENGTH,
  PUT,
  type Request,
  readUnitRequest,
  SCAN,
  type SubmitTerms,
  TOO_MANY_ROWS,
  UNIT,
  type UnitNotes,
  unitRequest,
  weightOf,
} from './requests.js'
export { REQUEST, Ring } from './ring.js'
export { enterStore, guardAtExit, leaveStore, whenOutsideStore } from './store-guard.js'
export { isLong, TextSpace } from './text-space.js'
export { type Envelope, type ThreadData, ThreadEnd } from './thread-end.js'
export { inspectThread } from './thread-inspector.js'
export { ThreadLink } from './thread-link.js'
export { measureThread } from './thread-memory.js'
export { systemTime, type Time, type Timer } from './time.js'
export { type Api, contextOf, findApi, toTraceparent } from './traceparent.js'
export { buffersOf, countArrival, forDispatch, movableOf, takeOver } from './transfer.js'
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
