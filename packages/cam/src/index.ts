// What the other packages use of cam, besides its public exports.
export { proxyList, readAddress, TrustedProxies } from './addresses.js'
export { Authenticator } from './authenticator.js'
export { writeValue } from './frames.js'
export type { Line } from './line.js'
export { LOCKOUT_MS } from './logon-limiter.js'
export { CamNode } from './node.js'
export { CREDENTIALS, initiate } from './opening.js'
export { DEFAULT_MAX_RECORD, readProposal } from './path.js'
export * from './public.js'
export { decodeSegment, dialer, MAX_MESSAGE_BYTES, socketUrl } from './transports/dial.js'
export {
  type HttpRequest,
  type HttpResponse,
  isOriginAllowed,
  originList,
} from './transports/listen-options.js'
export { readStream } from './transports/read-stream.js'
export { watchLimits } from './wait-limits.js'
export { withoutNulls } from './without-nulls.js'
