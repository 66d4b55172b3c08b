export { type Blob, copyBytes, copyInto, isSharedBlob } from './binary.js'
export {
  badConfig,
  type Check,
  type Checked,
  checkOptions,
  checks,
  isStorable,
  oneLine,
  printable,
  show,
} from './checks.js'
export { ChurnMap } from './churn-map.js'
export { borrow, decode, type Encoded, encode, field, sizeOf, toMember, tooLarge, toText, utf8Length } from './codec.js'
export { type ErrorCode, messageOf, TposError } from './errors.js'
export { checkAnswer, type Field, type FieldValue, type Form, type FormAnswer, readForm, secretsOf } from './form.js'
export { type Gate, gate } from './gate.js'
export { maskText } from './masked-text.js'
export { maskCredentials } from './masked-value.js'
export { Outstanding } from './outstanding.js'
export { type PackedError, packError, unpackError } from './packed-error.js'
export { toPlainJson } from './plain-json.js'
export {
  clearInterval,
  clearTimeout,
  nextTick,
  queueMicrotask,
  realDate,
  realNow,
  setImmediate,
  setInterval,
  setTimeout,
  sleep,
  type Timeout,
} from './real-timers.js'
export { borrowToSend, encodeToSend } from './sending.js'
export { Signals } from './signals.js'
export { activeTraceContext, nameSpan, parseTraceparent, readTraceContext, type TraceContext } from './trace-context.js'
export { splitLine } from './typed-line.js'
export { type Duration, formatSize, KiB, MAX_TIMER_MS, MiB, parseDuration, parseSize, type Size } from './units.js'
export { decodeUntrusted, MAX_BIGINT_DIGITS, parseUntrusted } from './untrusted.js'
