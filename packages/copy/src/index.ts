export { Handlers } from './handlers.js'
export { LocalLink } from './local-link.js'
export { Sleeps } from './sleeps.js'
