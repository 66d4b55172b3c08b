// Tells errors in a handler's result from errors in its work, since only the latter are worth a retry.
const faults = new WeakSet<object>()

/** Marks an error in what a handler gives back. The handler's work is done by then, so its job is not retried. */
export function resultFault<T>(error: T): T {
  if (typeof error === 'object' && error !== null) faults.add(error)
  return error
}

export function isResultFault(error: unknown): boolean {
  return faults.has(error as object)
}
