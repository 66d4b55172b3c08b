import { realpath } from 'node:fs/promises'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { type Import, type Imported, type Manifest, NEEDS_LOADER, type Settings } from '@tpos/link'
import { messageOf, realDate, show, TposError } from '@tpos/protocol'
import { firstAfter } from '@tpos/queue'
import type { Closing } from '../host/closing.js'
import type { Limits } from '../host/limits.js'
import type { Copies } from './copies.js'
import type { Listing } from './listing.js'
import type { LiveCopy } from './live-copy.js'
import { loadFailed } from './load-failed.js'
import { resolveModule } from './resolve-module.js'
import { Sources } from './sources.js'

const MAX_IMPORTS = 3

export interface ProbeNeeds {
  readonly closing: Closing
  readonly limits: Pick<Limits, 'core'>
  readonly copies: Pick<Copies, 'start'>
}

/** A module that has been imported to read its manifest, and the copy that imported it. */
export interface Probe {
  readonly version: Version
  readonly live: LiveCopy
}

/**
 * One edition of a processor's code. Every copy of a version runs the same code, whatever has since become of the
 * files.
 */
export class Version {
  /** Set when the processor adopts this version. */
  number = 1
  /** Until a copy has been set up there is nothing worth keeping, and a mended file is welcome. */
  isProven = false
  private isMended = false

  private constructor(
    private readonly url: string,
    readonly manifest: Manifest,
    readonly sources: Sources | undefined,
    private readonly withLoader: boolean | undefined,
  ) {}

  /** Imports a module in a copy of its own, so that plugin code never runs on the host's thread. */
  static async probe(needs: ProbeNeeds, { module, overrides, local }: Listing): Promise<Probe> {
    let live: LiveCopy | undefined
    try {
      for (let imports = 1; ; imports++) {
        const url = local ? '' : await resolveModule(module)
        const startedAt = realDate()
        const core = overrides.core ?? needs.limits.core / 4
        const start = (): LiveCopy => {
          if (needs.closing.isStopping) throw new Error('the executive has closed')
          return needs.copies.start(String(module), overrides.isolation ?? 'thread', core, local)
        }
        const [copy, { manifest, files, withLoader }] = await importInNew(start, url, { listsFiles: true })
        live = copy
        await checkCronLines(manifest, overrides)
        if (!url.startsWith('file:') || !files)
          return { live, version: new Version(url, manifest, undefined, withLoader) }
        // A link such as `current` may be pointed elsewhere by the next deployment.
        const real = await realpath(fileURLToPath(url)).catch(() => '')
        const pinned = files.includes(real) ? pathToFileURL(real).href + url.replace(/^[^?#]*/, '') : url
        const sources = await Sources.read(fileURLToPath(pinned), files, startedAt)
        if (!sources.isTorn || imports === MAX_IMPORTS)
          return { live, version: new Version(pinned, manifest, sources, withLoader) }
        live.end(undefined)
      }
    } catch (error) {
      live?.end(undefined)
      throw error instanceof TposError ? error : loadFailed(String(module), messageOf(error), error)
    }
  }

  /** Imports this version in a new copy: from disk, which is quicker, for as long as the files are as they were. */
  async importIn(start: () => LiveCopy): Promise<LiveCopy> {
    const { sources, url, withLoader } = this
    if (!this.isProven && (await sources?.haveChanged())) this.isMended = true
    const pins = this.isProven && !this.isMended ? sources?.pins : undefined
    const mustPin = async (): Promise<boolean> => pins !== undefined && (sources as Sources).haveChanged()
    if (!(await mustPin())) {
      const imported = importInNew(start, url, { withLoader }).then(([live]) => live)
      const live = await imported.catch(() => undefined)
      if (!(await mustPin())) return imported
      live?.end(undefined)
    }
    const [live] = await importInNew(start, url, { pins, withLoader })
    return live
  }
}

/** Starts a copy and imports the module. A copy that finds too late that it needs tsx gives way to one that has it. */
async function importInNew(
  start: () => LiveCopy,
  url: string,
  how: Pick<Import, 'listsFiles' | 'pins' | 'withLoader'>,
): Promise<[LiveCopy, Imported]> {
  const live = start()
  try {
    return [live, await live.import(url, how)]
  } catch (error) {
    live.end(undefined)
    if (how.withLoader || Object(error).cause?.code !== NEEDS_LOADER) throw error
    return importInNew(start, url, { ...how, withLoader: true })
  }
}

/** A copy has checked the rest of each schedule, and loads no cron library. */
async function checkCronLines({ name, keywords }: Manifest, overrides: Settings): Promise<void> {
  for (const [keyword, { schedule }] of [...keywords, ...overrides.keywords])
    if (schedule)
      await firstAfter(schedule, realDate(), `the \`schedule\` of keyword ${show(keyword)} of processor ${show(name)}`)
}
