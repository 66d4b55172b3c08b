// Whom a transaction runs for: a user with roles, or the embedding program.
/** Whom a transaction runs for. Without `roles` the principal is the embedding program, which needs none. */
export interface Principal {
  readonly user?: string | undefined
  /** For turns and limits. Default: the user. */
  readonly group?: string | undefined
  /** The name of the terminal that began the work. */
  readonly terminalName?: string | undefined
  readonly roles?: readonly string[] | undefined
  /** A remote caller: its priority and timeout are ceilings, which raise no later step's own. */
  readonly capped?: true | undefined
}

/**
 * The user of a remote caller that nobody has checked. This name keeps such callers' keys and results apart from the
 * embedding program's.
 */
export const NOBODY = ''

export const NO_ROLES: readonly string[] = Object.freeze([])

/** Having a `user` or `roles` property at all gives up trust, so that a lookup that found nothing does not grant everything. */
export function withRoles<T extends Principal>(checked: T, given: object): T {
  return checked.roles || !('user' in given || 'roles' in given) ? checked : Object.assign(checked, { roles: NO_ROLES })
}

export const groupOf = ({ group, user }: Principal): string | undefined => group ?? (user || undefined)

/** The group as it is stored and sent, which is only if it is not the user. */
export const ownGroupOf = ({ group, user }: Principal): string | undefined => (group === user ? undefined : group)

/** Whether a keyword that needs one of `needed` is closed to a caller with these `roles`. */
export function lacksRole(needed: readonly string[] | undefined, { roles }: Principal): boolean {
  return roles !== undefined && needed !== undefined && !needed.some((role) => roles.includes(role))
}
