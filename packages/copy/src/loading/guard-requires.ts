import { guardLoad } from '@tpos/link'
import { commonJs } from './node-internals.js'

/** Every ES module that is required passes through `_compile`. A file with no known format may prove to be one. */
export function guardRequires(board: Int32Array): void {
  const { _compile: compile } = commonJs.prototype
  commonJs.prototype._compile = function (...args) {
    return args[2] === 'commonjs' ? compile.apply(this, args) : guardLoad(board, () => compile.apply(this, args))
  }
}
