import type { Executive } from './executive.js'

export type Machine = Executive
