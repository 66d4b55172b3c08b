// Says which errors a run's trouble can account for. Any other is a fault of the executive's.
import type { ErrorCode, TposError } from '@tpos/protocol'
import type { Feature, Scenario } from './scenario.js'

const STORE: Feature[] = ['diskFaults', 'storeDeaths']
const LOADS: Feature[] = ['failedLoads', 'lostCopies', 'reloads']

/** For each code, the features of which a run must have one. */
const CAUSES: Partial<Record<ErrorCode, Feature[] | 'any'>> = {
  OVERLOADED: 'any',
  CLOSED: 'any',
  TIMEOUT: 'any',
  CANCELLED: ['cancels', 'deadlines', 'debounces', 'bulkChanges'],
  CONFLICT: ['once', 'conversations'],
  LOCKUP: ['chains'],
  CRASHED: ['lostCopies', 'slowHandlers', 'crashes', 'storeDeaths'],
  OUT_OF_CORE: ['lostCopies'],
  INTERRUPTED: ['slowHandlers', 'restarts', 'crashes', ...LOADS, ...STORE],
  STORE_FAILED: STORE,
  IN_DOUBT: STORE,
  NOT_FOUND: STORE,
  LOAD_FAILED: LOADS,
  UNAVAILABLE: LOADS,
  UNKNOWN_KEYWORD: ['reloads'],
}

export function isExplained({ code, message }: TposError, { has }: Scenario): boolean {
  if (code === 'BAD_CONFIG') return message.includes('lacks the keyword')
  const causes = CAUSES[code] ?? []
  return causes === 'any' || causes.some((feature) => has[feature])
}

/** Whether a line at the level `error` reports trouble from outside, and not a fault of the executive's. */
export function isExpectedInLog(message: string): boolean {
  return /^(jobs|schedules) are held up: |^the store has not taken the keywords and schedules: |^processor .* did not load: |^\$SHUTDOWN failed/.test(
    message,
  )
}
