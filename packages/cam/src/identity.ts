// Who opens a session: what the initiator claims, and what the node has verified.

export interface Credentials {
  user?: string | undefined
  password?: string | undefined
  token?: string | undefined
}

export interface Authority {
  user: string
  roles?: readonly string[] | undefined
  /** The caller's tenant, for turns and limits. Default: the user. */
  group?: string | undefined
  /** Becomes `tx.context`. */
  context?: unknown
}

type Verdict = Authority | undefined | null | false | ''

/** Checks a remote caller's credentials. To refuse the caller, return nothing or `false`, or throw. */
export type Authenticate = (credentials: Credentials) => Verdict | Promise<Verdict>

/** Who is at the other end of a session. Unless `isVerified`, `user` is only what the peer has claimed. */
export interface Identity {
  readonly user: string | undefined
  readonly roles: readonly string[]
  readonly isVerified: boolean
  /** What `authenticate` has given. */
  readonly group?: string | undefined
  readonly context?: unknown
  /** Where a remote peer has come from. */
  readonly address?: string | undefined
  /** @internal True for a terminal in the executive's own process. */
  readonly isLocal?: boolean
}

/** What the transport knows of the initiator of a line. */
export type Initiator =
  /** An initiator in this process, whose identity is believed. */
  | { readonly identity: Identity }
  /** An initiator over a socket or a port, yet to be authenticated. Only a listener gives `onAdmitted`. */
  | { readonly address: string | undefined; readonly maxRecord?: number; onAdmitted?(): void }
