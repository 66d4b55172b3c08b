import { hasInspector, type Logger, writeLog } from '@tpos/link'
import { messageOf, show } from '@tpos/protocol'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { LiveProcessor } from './live-processor.js'
import type { Reloader } from './reloader.js'
import { signatureOf } from './sources.js'

const LOOK_EVERY_MS = 200
/** What is wrong with a version may be mended in a file that the running version does not have. */
const RETRY_MS = 2000

export interface WatchFilesNeeds {
  readonly clock: Pick<Clock, 'read' | 'sleep'>
  readonly closing: Closing
  readonly logger: Logger
  readonly reloader: Pick<Reloader, 'reloadProcessor'>
}

/**
 * Reloads a processor when its files have changed, and then stayed the same from one look to the next. The watch polls,
 * because events are lost on the shared folders of containers, and when an editor replaces a file.
 */
export async function watchFiles(needs: WatchFilesNeeds, owner: LiveProcessor): Promise<void> {
  if (!hasInspector())
    writeLog(
      needs.logger,
      'warn',
      {},
      `the files of ${show(owner.name)} are not watched, since that needs Node's inspector`,
    )
  let refusal: { signature: string; message: string; retryAt: number } | undefined
  for (let last = ''; needs.closing.closesAt === undefined; await needs.clock.sleep(LOOK_EVERY_MS, false)) {
    const { sources } = owner.version
    const signature = await signatureOf(sources?.paths ?? [])
    const isSteady = signature === last
    last = signature
    if (!sources || signature === sources.signature || !isSteady) continue
    const earlier = refusal?.signature === signature ? refusal : undefined
    if (earlier && needs.clock.read() < earlier.retryAt) continue
    await needs.reloader.reloadProcessor(owner).catch((error) => {
      refusal = { signature, message: messageOf(error), retryAt: needs.clock.read() + RETRY_MS }
      if (needs.closing.closesAt === undefined && refusal.message !== earlier?.message)
        writeLog(needs.logger, 'error', {}, refusal.message)
    })
  }
}
