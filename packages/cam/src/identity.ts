// Who opens a session: what the initiator claims, and what the node has verified.

export interface Credentials {
  user?: string | undefined
  password?: string | undefined
  token?: string | undefined
}

/** What `authenticate` is given. */
export interface LogonAttempt extends Credentials {
  /** The caller's IP address, as told by any trusted proxies. A port has none, and `fetch` only one that it is given. */
  address?: string | undefined
  /** The name that a terminal has chosen for itself, if any. */
  terminal?: string | undefined
}

export interface Authority {
  user: string
  roles?: readonly string[] | undefined
  /** The caller's tenant, for turns and limits. A number is taken as text. Default: the user. */
  group?: string | number | null | undefined
  /** Becomes `tx.context`. Up to 16 KiB. */
  context?: unknown
}

type Verdict = Authority | undefined | null | false | ''

/** Checks a remote caller's credentials. To refuse the caller, return nothing or `false`, or throw. */
export type Authenticate = (attempt: LogonAttempt) => Verdict | Promise<Verdict>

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
