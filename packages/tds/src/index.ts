// What the other packages use of tds.
export * from './client/index.js'
export { readBody } from './http-body.js'
export { credentialsOf, problem, respond, statusOf, wrongMethod } from './http-messages.js'
export { listTerminals, type TerminalState, type TerminalView, type UsersOptions } from './list-terminals.js'
export { type LocalLogonOptions, Monitor } from './monitor.js'
