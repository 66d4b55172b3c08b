import { show, TposError } from '@tpos/protocol'

/** The error for a processor whose import or `setup` has failed. */
export function loadFailed(name: string, how: string, cause: unknown): TposError {
  return new TposError(
    'LOAD_FAILED',
    `processor ${show(name)} did not load: ${how}`,
    cause === undefined ? undefined : { cause },
  )
}
