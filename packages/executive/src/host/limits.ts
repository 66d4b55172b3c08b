/** How much work an executive may have in hand. */
export interface Limits {
  /** The memory that copies may reserve. */
  readonly core: number
  readonly cpus: number
  /** Transactions admitted at once, and their encoded input together. */
  readonly maxTasks: number
  readonly maxBytes: number
}
