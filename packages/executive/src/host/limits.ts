/** How much work an executive may have in hand. */
export interface Limits {
  readonly cpus: number
  /** Transactions admitted at once, and their encoded input together. */
  readonly maxTasks: number
  readonly maxBytes: number
}
