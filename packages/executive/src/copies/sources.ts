// Keeps the source files of a processor's version, and notices when they change on disk.
import { readFile, stat } from 'node:fs/promises'
import { dirname, sep } from 'node:path'
import { entryFile, type Pins } from '@tpos/link'
import { MiB, realDate } from '@tpos/protocol'

const MAX_BYTES = 64 * MiB
const MODULES = `${sep}node_modules${sep}`

/** Gives a text that changes whenever one of the files does. */
export async function signatureOf(paths: Iterable<string>): Promise<string> {
  const marks = Array.from(paths, (path) =>
    stat(path).then(
      ({ ino, size, mtimeMs, ctimeMs }) => `${ino}:${size}:${mtimeMs}:${ctimeMs}`,
      () => 'gone',
    ),
  )
  return (await Promise.all(marks)).join()
}

/** The installed package that a file belongs to, or the empty text for the application's own. */
function packageOf(path: string): string {
  const at = path.lastIndexOf(MODULES)
  if (at < 0) return ''
  const [first = '', second] = path.slice(at + MODULES.length).split(sep)
  return path.slice(0, at + MODULES.length) + (first.startsWith('@') ? first + sep + second : first)
}

/** The files of one version of a processor, as they were when it was first imported. */
export class Sources {
  private constructor(
    readonly paths: readonly string[],
    readonly signature: string,
    /** Absent if there was too much to keep. */
    readonly pins: Pins | undefined,
    /** A file was written during the import, so the copy may not have what is kept here. */
    readonly isTorn: boolean,
  ) {}

  /** Keeps the application's files and those of the processor's own package, but not their dependencies. */
  static async read(entry: string, loaded: readonly string[], importedAt: number): Promise<Sources> {
    const ours = dirname(entryFile('copy-thread')) + sep
    const owners = ['', packageOf(entry)]
    const paths = loaded.filter((path) => owners.includes(packageOf(path)) && !path.startsWith(ours))
    const signature = await signatureOf(paths)
    const pins = new Map<string, string>()
    let bytes = 0
    let isTorn = false
    for (const path of paths) {
      const { size = 0, ctimeMs = 0 } = (await stat(path).catch(() => undefined)) ?? {}
      bytes += size
      // A time in the future is another machine's clock.
      isTorn ||= ctimeMs > importedAt + 1 && ctimeMs <= realDate() + 1
      const content = bytes > MAX_BYTES ? undefined : await readFile(path, 'utf8').catch(() => undefined)
      if (content !== undefined) pins.set(path, content)
    }
    isTorn ||= signature !== (await signatureOf(paths))
    return new Sources(paths, signature, bytes <= MAX_BYTES ? pins : undefined, isTorn)
  }

  async haveChanged(): Promise<boolean> {
    return this.signature !== (await signatureOf(this.paths))
  }
}
