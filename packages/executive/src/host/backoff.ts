// How long to wait before another try at a job, a load or the store.
const FIRST_DELAY_MS = 50
const MAX_DELAY_MS = 30_000
const MAX_STORE_DELAY_MS = 1000
const MAX_RETRY_DELAY_MS = 3_600_000

/** The wait before a job's next try: never less than `firstMs`, and up to half as long again by `fraction`. */
export function retryDelayMs(firstMs: number, tries: number, fraction: number): number {
  return Math.min(Math.max(firstMs, MAX_RETRY_DELAY_MS), firstMs * 2 ** Math.min(tries - 1, 40)) * (1 + fraction / 2)
}

/** The wait before another try at loading, after this many failures in a row. */
export function backoffMs(failures: number): number {
  return Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** (failures - 1))
}

/** The wait before another try at the store. */
export function storeBackoffMs(failures: number): number {
  return Math.min(MAX_STORE_DELAY_MS, backoffMs(failures))
}
