import type { Retention } from './retention.js'

const DAY_MS = 86_400_000

export const DEFAULT_RETENTION: Retention = { endedMs: DAY_MS, failedMs: 30 * DAY_MS }
