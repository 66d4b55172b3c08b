export { Handlers } from './handlers.js'
export { LocalLink } from './local-link.js'
export { definitionIn } from './plain-module.js'
export { Sleeps } from './sleeps.js'
