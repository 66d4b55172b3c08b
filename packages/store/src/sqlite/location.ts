import { fstatSync, lstatSync, readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs'
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { badConfig, messageOf, show } from '@tpos/protocol'

export const IN_MEMORY = ':memory:'

/** As many as Linux follows. */
const MAX_LINKS = 40
/** What tpos does anyway, and the settings of Prisma's own pool. */
const HARMLESS = /^(mode=rwc|(connection_limit|pool_timeout|socket_timeout)=\d+|)$/

/** The absolute path that a path or a `file:` URL names. No error repeats a URL, which may hold a password. */
export function pathOf(given: string, what = '`store`', otherwise = ''): string {
  if (/^file:/i.test(given)) return pathOfUrl(given, what)
  const must = `${what} must be the path of an SQLite file${otherwise}`
  const start = /^[\s'"]*([a-z][a-z\d+.:-]+:\/\/|(file|sqlite3?|postgres(ql)?):|:memory:(?=.))/i.exec(given)?.[1]
  if (start) throw badConfig(`${must}, and not start with ${/^[\s'"]/.test(given) ? 'a space or a quote' : start}.`)
  if (/(^|[\s;])(host|password|dbname) ?=/i.test(given)) throw badConfig(`${must}. A list of settings is not read.`)
  return resolve(given)
}

function pathOfUrl(given: string, what: string): string {
  const refuse = (fault: string): Error => badConfig(`${what} is a file: URL ${fault}`)
  // `URL` reads file:./dev.db as /dev.db, while SQLite and Prisma each take it as relative to a folder of their own.
  if (!/^file:([/\\]|[a-z]:)/i.test(given))
    throw refuse('that is relative. Leave out "file:", or write the whole path, as in file:///var/lib/tpos.db.')
  const url = URL.canParse(given) ? new URL(given) : undefined
  if (!url || (url.host && process.platform !== 'win32'))
    throw refuse('with a host. The file must be local, as in file:///var/lib/tpos.db, with three slashes.')
  const parameters = url.search.slice(1).split('&')
  if (given.includes('#') || !parameters.every((parameter) => HARMLESS.test(parameter)))
    throw refuse(
      "with a query or a fragment, which tpos cannot honour. Leave it out. In a file's name, write ? as %3F and # as %23.",
    )
  try {
    return fileURLToPath(url)
  } catch (error) {
    throw refuse(`that names no file (${messageOf(error)}). Give a plain path.`)
  }
}

export const isLink = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false

/** Where a file is, or will be once it is made. Unlike `realpath`, this follows links to what does not exist yet. */
export function followLinks(given: string): string {
  let links = 0
  function follow(path: string): string {
    try {
      return realpathSync.native(path)
    } catch (error) {
      if (Object(error).code !== 'ENOENT' || dirname(path) === path) throw error
    }
    const folder = follow(dirname(path))
    const entry = join(folder, basename(path))
    if (!isLink(entry)) return entry
    if (++links > MAX_LINKS) throw new Error(`${show(given)} leads through more than ${MAX_LINKS} symbolic links`)
    const target = readlinkSync(entry)
    // `join` would cancel a ".." against the name before it, which is wrong if that name is a link.
    return follow(isAbsolute(target) ? target : folder + sep + target)
  }
  return follow(given)
}

/** Whether something is mounted at exactly this real path, as a container's volume is. Only Linux tells. */
export function isMountPoint(path: string): boolean {
  const escaped = path.replace(/[ \t\n\\]/g, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, '0')}`)
  try {
    return readFileSync('/proc/self/mountinfo', 'utf8')
      .split('\n')
      .some((line) => line.split(' ')[4] === escaped)
  } catch {
    return false
  }
}

/** Whether some thread of this process has the file open. Windows does not tell, and has no need to. */
export function isOpenHere(path: string): boolean {
  const { dev, ino } = statSync(path)
  const isSame = (fd: string): boolean => {
    try {
      const stats = fstatSync(Number(fd))
      return stats.ino === ino && stats.dev === dev
    } catch {
      // It has been closed since the listing.
      return false
    }
  }
  try {
    return readdirSync('/dev/fd').some(isSame)
  } catch {
    return false
  }
}
