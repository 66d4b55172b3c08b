// The master token, kept for the life of the tab. Where a browser refuses storage, the token lasts until a reload.

/** Executives under different prefixes share an origin, and so its storage. */
const KEY = `tpos master token ${location.pathname.replace(/\/+$/, '')}`

export function keptToken(): string | undefined {
  try {
    return sessionStorage.getItem(KEY) ?? undefined
  } catch {
    return undefined
  }
}

/** `undefined` forgets the token. */
export function keepToken(token: string | undefined): void {
  try {
    if (token === undefined) sessionStorage.removeItem(KEY)
    else sessionStorage.setItem(KEY, token)
  } catch {
    // The page has the token in memory, and asks again after a reload.
  }
}
