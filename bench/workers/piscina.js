import { move as movable } from 'piscina'

export { add, crunch, echo, escapeHtml, gzip, hash } from './work.js'
export const move = (bytes) => movable(bytes)
export default () => {}
