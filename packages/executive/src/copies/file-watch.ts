import { messageOf } from '@tpos/protocol'
import { writeLog } from '../host/logger.js'
import type { Machine } from '../machine.js'
import type { LiveProcessor } from './live-processor.js'
import { signatureOf } from './sources.js'

const LOOK_EVERY_MS = 200
/** What is wrong with a version may be mended in a file that the running one does not have. */
const RETRY_MS = 2000

/**
 * Reloads a processor when its files have changed, and then stayed the same from one look to the next. It polls,
 * because events are lost on the shared folders of containers, and when an editor replaces a file.
 */
export async function watchFiles(machine: Machine, owner: LiveProcessor): Promise<void> {
  let refusal: { signature: string; message: string; retryAt: number } | undefined
  for (let last = ''; machine.closing.closesAt === undefined; await machine.clock.sleep(LOOK_EVERY_MS, false)) {
    const { sources } = owner.version
    const signature = await signatureOf(sources?.paths ?? [])
    const isSteady = signature === last
    last = signature
    if (!sources || signature === sources.signature || !isSteady) continue
    const earlier = refusal?.signature === signature ? refusal : undefined
    if (earlier && machine.clock.read() < earlier.retryAt) continue
    await machine.reloader.reloadProcessor(owner).catch((error) => {
      refusal = { signature, message: messageOf(error), retryAt: machine.clock.read() + RETRY_MS }
      if (machine.closing.closesAt === undefined && refusal.message !== earlier?.message)
        writeLog(machine.logger, 'error', {}, refusal.message)
    })
  }
}
