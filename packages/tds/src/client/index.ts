// What `tpos/client` exports. It is built as one file, for Node and browsers alike.
export { CamError, type CamErrorCode } from '@tpos/cam'
export type { JobId, ResultOfId } from '@tpos/processor'
export { type ErrorCode, type Field, type FieldValue, type Form, type FormAnswer, TposError } from '@tpos/protocol'
export { type ConnectOptions, connect } from './connect.js'
export type {
  Terminal,
  TerminalCallOptions,
  TerminalMail,
  TerminalSubmitOptions,
  TurnOptions,
} from './terminal.js'
export type { Turn } from './waiting-prompt.js'
