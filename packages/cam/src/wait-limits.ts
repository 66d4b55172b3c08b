// The `signal` and `timeout` that limit how long a call waits.
import { checkOptions, checks, clearTimeout, type Duration, MAX_TIMER_MS, setTimeout } from '@tpos/protocol'
import { CamError } from './errors.js'

export interface WaitOptions {
  signal?: AbortSignal | undefined
  timeout?: Duration | undefined
}

export const WAIT_OPTIONS = { signal: checks.signal, timeout: checks.duration }

/** `WaitOptions` once checked, with the timeout in milliseconds. */
export interface WaitLimits {
  readonly signal?: AbortSignal | undefined
  readonly timeout?: number | undefined
}

const NO_LIMITS: WaitLimits = {}

export function readWaitLimits(options: unknown, verb: string): WaitLimits {
  return options === undefined ? NO_LIMITS : checkOptions(options, WAIT_OPTIONS, verb)
}

/**
 * Calls `giveUp` if the signal aborts or the time runs out, and returns a function that stops watching. Throws if the
 * signal has aborted already.
 */
export function watchLimits(
  { signal, timeout = Infinity }: WaitLimits,
  verb: string,
  giveUp: (error: CamError) => void,
): () => void {
  const cancelled = (): CamError => new CamError('CANCELLED', `${verb} was cancelled by its signal.`)
  if (signal?.aborted) throw cancelled()
  const onAbort = (): void => giveUp(cancelled())
  const onTimeout = (): void =>
    giveUp(new CamError('TIMEOUT', `${verb} waited for ${timeout} ms. Allow it a longer \`timeout\`.`))
  const timer = timeout <= MAX_TIMER_MS ? setTimeout(onTimeout, timeout) : undefined
  signal?.addEventListener('abort', onAbort)
  return () => {
    clearTimeout(timer)
    signal?.removeEventListener('abort', onAbort)
  }
}
