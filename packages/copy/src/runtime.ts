import { getPriority, setPriority } from 'node:os'
import { isMainThread } from 'node:worker_threads'
import { type CopyEnd, type Import, isSeatOrder, profileSelf, type Setup, Slot } from '@tpos/link'
import { decode, MiB, messageOf, packError, TposError } from '@tpos/protocol'
import { CoreCheck } from './core-check.js'
import { reportFaults } from './faults.js'
import { Handlers } from './handlers.js'
import { Holder } from './holder.js'
import { explainImportError } from './import-processor.js'
import { importModule } from './loading/import-module.js'
import { definitionIn, nameOfModule } from './plain-module.js'
import { Seats } from './seats.js'

const NICE_INCREMENT = 10

/** The life of a copy: import, set up, run dispatches, tear down. The host orders each step, and ends the copy. */
export function serve(end: CopyEnd): void {
  const holder = new Holder(end.board)
  const core = new CoreCheck()
  const endLoading = holder.addonWork.followLoading()
  let handlers: Handlers | undefined
  let seats: Seats | undefined
  let loading: Promise<void> | undefined

  function loadFailed(error: unknown, how: string, misconfigured = false): void {
    end.report({ type: 'load-failed', how, error: packError(error), misconfigured })
  }

  async function load(order: Import): Promise<void> {
    let definition: unknown
    process.setSourceMapsEnabled(true)
    try {
      const { module, ...found } = await importModule(order)
      definition = await definitionIn(module, () => nameOfModule(order.url))
      handlers = new Handlers(definition)
      end.report({ type: 'imported', manifest: handlers.manifest, ...found })
    } catch (error) {
      if (definition) loadFailed(error, messageOf(error), error instanceof TposError)
      else loadFailed(error, explainImportError(error, order.url))
    }
  }

  async function setUp(order: Setup, loaded: Handlers): Promise<void> {
    const shared = await loaded.definition.setup?.(decode(order.options))
    const keywords = loaded.bind(order.keywords)
    if (order.nice) lowerPriority()
    core.start(order.core)
    holder.follow()
    endLoading()
    seats = new Seats(end, holder, core, keywords, shared)
    end.report({ type: 'ready' })
  }

  function step(work: Promise<void>, runawayBytes: number): void {
    end.board[Slot.runawayMiB] = Math.ceil(runawayBytes / MiB)
    loading = work.catch((error) => loadFailed(error, `its \`setup\` failed: ${messageOf(error)}`))
  }

  async function close(): Promise<void> {
    await loading
    await seats?.abandoned.settled()
    try {
      if (seats) await handlers?.definition.teardown?.(seats.shared)
    } catch (err) {
      end.report({ type: 'log', level: 'error', fields: packError({ err }), message: '`teardown` threw' })
    }
    end.report({ type: 'closed' })
    if (!isMainThread) holder.addonWork.stopWhenIdle()
  }

  reportFaults(end, holder, () => seats?.halt())
  end.setBusy?.(true)
  end.onOrder((order) => {
    if (isSeatOrder(order)) seats?.obey(order)
    else if (order.type === 'import') step(load(order), order.runawayBytes)
    else if (order.type === 'setup')
      step(
        setUp(order, handlers as Handlers).then(() => end.setBusy?.(false)),
        order.runawayBytes,
      )
    else if (order.type === 'profile')
      void profileSelf(order.ms)
        .catch(() => undefined)
        .then((text) => end.report({ type: 'profile', text }))
    else void close()
  })
}

function lowerPriority(): void {
  // On Linux this touches the calling thread alone. Elsewhere it would slow the whole host.
  if (!isMainThread && process.platform !== 'linux') return
  try {
    setPriority(Math.min(19, getPriority() + NICE_INCREMENT))
  } catch {
    // Some sandboxes forbid a change of priority. Urgent work then shares the CPU equally.
  }
}
