// Keeps compiled files on disk. An entry holds all that it was made from and is used only for the same, so it cannot go stale.
import fs from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { threadId } from 'node:worker_threads'
import { MiB } from '@tpos/protocol'

const MAX_BYTES = 128 * MiB
/** A thread trims the cache at its first write, and again each time that it has written this much. */
const TRIM_EVERY_BYTES = 8 * MiB

let folder: string | false | undefined
let writtenSinceTrim = Infinity

/** What is read from the cache is run, so the folder is used only while no other user can write to it or replace it. */
function privateFolder(): string | false {
  const uid = process.geteuid?.()
  const path = join(tmpdir(), `tpos-cache-${uid ?? 'user'}`)
  try {
    if (!fs.existsSync(path)) fs.mkdirSync(path, { recursive: true, mode: 0o700 })
    // Windows has a temporary folder for each user.
    if (uid === undefined) return path
    const [parent, own] = [fs.statSync(tmpdir()), fs.lstatSync(path)]
    const isSticky = (parent.mode & 0o1000) !== 0
    const staysPut = [0, uid].includes(parent.uid) && (isSticky || (parent.mode & 0o022) === 0)
    return staysPut && own.isDirectory() && own.uid === uid && (own.mode & 0o077) === 0 && path
  } catch {
    return false
  }
}

/** FNV-1a. Two names with the same hash only displace each other, and `node:crypto` is slow to load. */
function hashOf(name: string): string {
  let hash = 0x811c9dc5
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193)
  return (hash >>> 0).toString(16)
}

/** Removes the oldest entries beyond the limit. */
function trim(from: string): void {
  const entries = fs.readdirSync(from).flatMap((name) => {
    const stats = fs.statSync(join(from, name), { throwIfNoEntry: false })
    return stats ? [{ name, bytes: Math.max(stats.size, stats.blksize), writtenAt: stats.mtimeMs }] : []
  })
  let total = 0
  for (const { name, bytes } of entries.sort((a, b) => b.writtenAt - a.writtenAt)) {
    total += bytes
    if (total > MAX_BYTES) fs.rmSync(join(from, name), { force: true })
  }
}

function write(to: string, path: string, text: string): void {
  const draft = `${path}.${process.pid}.${threadId}`
  try {
    fs.writeFileSync(draft, text, { mode: 0o600, flag: 'wx' })
    fs.renameSync(draft, path)
    writtenSinceTrim += text.length
    if (writtenSinceTrim < TRIM_EVERY_BYTES) return
    writtenSinceTrim = 0
    trim(to)
  } catch {
    // The disk is full or read-only, so the file will be compiled again. A later trim removes any draft.
  }
}

/** Gives what `make` gave when it was last called under this `name`, if that was for the same `input`. */
export function cached<T>(name: string, input: string, make: () => T): T {
  // A cleaner of temporary files may have removed the folder, and another user made one of that name.
  folder = folder !== false && privateFolder()
  if (!folder) return make()
  const path = join(folder, hashOf(name))
  try {
    const entry = JSON.parse(fs.readFileSync(path, 'utf8'))
    if (entry.name === name && entry.input === input) return entry.output
  } catch {
    // There is no entry, or a crash has cut it short.
  }
  const output = make()
  write(folder, path, JSON.stringify({ name, input, output }))
  return output
}
