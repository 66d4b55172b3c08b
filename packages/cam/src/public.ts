// What `tpos/cam` exports.

export { CamError, type CamErrorCode } from './errors.js'
export type { Authenticate, Authority, Credentials, Identity, LogonAttempt } from './identity.js'
export type { Mailbox, MailboxOptions, Offer } from './mailbox.js'
export type { End, Interrupt, Message } from './message.js'
export { type CamNode, createNode, type NodeOptions, type OpenOptions, type StopOptions } from './node.js'
export type { Path, PathOptions } from './path.js'
export { select } from './select.js'
export type { SendOptions, Session, SessionEvents } from './session.js'
export type { Listener, ListenOptions } from './transports/listen-options.js'
export type { WaitOptions } from './wait-limits.js'
