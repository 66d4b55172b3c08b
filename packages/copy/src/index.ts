export { Handlers } from './handlers.js'
export { LocalLink } from './local-link.js'
