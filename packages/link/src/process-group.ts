// Process groups and signals, by which a child and all that it has started end together.
/** Each child leads a process group of its own, where the system has them. */
export const HAS_GROUPS = process.platform !== 'win32'

/**
 * A service manager sends these signals to every process of a service. They are for the host, which ends its children
 * itself.
 */
export const HOST_SIGNALS: readonly NodeJS.Signals[] = ['SIGTERM', 'SIGINT', 'SIGHUP']

/** Ends the child that calls this, with the commands that its handlers have started. */
export function killOwnGroup(): void {
  try {
    if (HAS_GROUPS) process.kill(-process.pid, 'SIGKILL')
  } finally {
    process.kill(process.pid, 'SIGKILL')
  }
}
