// Who opens a session: what the initiator claims, and what the node has verified.

export interface Credentials {
  user?: string | undefined
  password?: string | undefined
  token?: string | undefined
}

export interface Authority {
  user: string
  roles?: readonly string[] | undefined
}

type Verdict = Authority | undefined | null | false | ''

/** Checks a remote caller. It refuses by giving nothing or `false`, or by throwing. */
export type Authenticate = (credentials: Credentials) => Verdict | Promise<Verdict>

/** Who is at the other end. Unless `isVerified`, `user` is only what it has claimed. */
export interface Identity {
  readonly user: string | undefined
  readonly roles: readonly string[]
  readonly isVerified: boolean
  /** @internal A terminal in the executive's own process. */
  readonly isLocal?: boolean
}

/** What the transport knows of the initiator of a line. */
export type Initiator =
  /** In this process, and so believed. */
  | { readonly identity: Identity }
  /** Over a socket or a port, and yet to be authenticated. Only a listener gives `onAdmitted`. */
  | { readonly address: string | undefined; readonly maxRecord?: number; onAdmitted?(): void }
