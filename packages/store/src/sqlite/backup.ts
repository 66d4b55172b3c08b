import { existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { messageOf, show, TposError } from '@tpos/protocol'
import { inspect } from './file-checks.js'
import { followLinks, pathOf } from './location.js'
import { syncToDisk } from './prepare-file.js'

/**
 * Copies a store as it is at one moment, while an executive may be writing to it. Not for the process
 * of that executive: closing any descriptor of a file drops the whole process's locks on it.
 */
export function backUp(store: string, target: string): void {
  const paths = [pathOf(store, 'the store'), pathOf(target, 'the backup')]
  let draft = ''
  try {
    const [from, to] = paths.map(followLinks) as [string, string]
    if (!existsSync(from)) throw new Error('there is no such store')
    if (/[\\/]$/.test(target) || statSync(to, { throwIfNoEntry: false })?.isDirectory()) {
      throw new Error(`${show(target)} is a folder. Name the file to make`)
    }
    if (to.startsWith(from) && /^-(wal|shm|journal|lock|turn|new)$/.test(to.slice(from.length)))
      throw new Error(`${show(target)} is a name that the store itself uses. Choose another`)
    const checkIsFree = (): void => {
      if (existsSync(to)) throw new Error(`${show(target)} exists, and a backup replaces nothing`)
    }
    checkIsFree()
    draft = `${to}.${process.pid}.part`
    inspect(from, (db) => {
      mkdirSync(dirname(draft), { recursive: true })
      // No easier to read than the store is.
      writeFileSync(draft, '', { mode: statSync(from).mode | 0o200 })
      db.prepare('VACUUM INTO ?').run(draft)
    })
    syncToDisk(draft)
    // Copying may have taken minutes.
    checkIsFree()
    renameSync(draft, to)
    syncToDisk(dirname(draft))
  } catch (error) {
    if (existsSync(draft)) rmSync(draft)
    if (error instanceof TposError) throw error
    throw new TposError('STORE_FAILED', `cannot back up ${show(store)}: ${messageOf(error)}.`)
  }
}
