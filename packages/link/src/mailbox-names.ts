// The names of mailboxes: a program's own, and the reserved name of each user's.
import { badConfig, checks, show } from '@tpos/protocol'

export function mailboxOfUser(user: string): string {
  return `$user:${user}`
}

export function checkMailbox(name: unknown): string {
  if (checks.storedName.read(name)?.startsWith('$') === false) return name as string
  throw badConfig(`a mailbox's name must be ${checks.storedName.expected} or a $ at its start, not ${show(name)}.`)
}

/** Reads the `to` of `tx.send`. */
export function mailboxOf(to: unknown): string {
  if (typeof to !== 'object' || to === null) return checkMailbox(to)
  const user = checks.storedName.read(Object(to).user)
  if (user === undefined)
    throw badConfig(
      `\`to\` of \`tx.send\` must be a mailbox's name or \`{ user }\`, and its user is ${show(Object(to).user)}.`,
    )
  return mailboxOfUser(user)
}
