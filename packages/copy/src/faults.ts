import { isMainThread } from 'node:worker_threads'
import type { CopyEnd } from '@tpos/link'
import { maskCredentials, packError, TposError } from '@tpos/protocol'
import type { Holder } from './holder.js'
import type { Run } from './run.js'

/** Makes a copy name the guilty run before it dies of an uncaught error, an unhandled rejection or `process.exit`. */
export function reportFaults(end: CopyEnd, holder: Holder, haltRuns: () => void): void {
  const { exit } = process
  let dying = false

  function die(run: Run | undefined, how: string, error?: unknown): void {
    const secrets = run?.extras?.secrets
    if (!dying)
      end.report({
        type: 'dying',
        run: run?.number ?? 0,
        how,
        error: error === undefined ? undefined : packError(secrets ? maskCredentials(error, secrets) : error),
      })
    dying = true
  }

  /** A thread that an addon has yet to call back must not end itself. The host ends the thread, once that is safe. */
  function leavesEndToHost(): boolean {
    if (isMainThread || !holder.addonWork.isUnderWay) return false
    haltRuns()
    return true
  }

  function fault(run: Run | undefined, how: string, error: unknown): void {
    // These errors only tell leftover work that its transaction is over, and say nothing about the copy's health.
    if (run?.reason && (error === run.reason || Object(error).cause === run.reason)) return
    if (error instanceof TposError && error.code === 'ENDED') {
      end.report({
        type: 'log',
        level: 'warn',
        fields: packError({ err: error }),
        message: '`tx` was used after its end',
      })
      return
    }
    die(run, how, error)
    if (!leavesEndToHost()) exit.call(process, 1)
  }

  process.exit = (code): never => {
    if (!leavesEndToHost()) return exit.call(process, code)
    die(holder.current, `process.exit(${code ?? process.exitCode ?? 0})`)
    throw new TposError('CRASHED', 'this worker thread is exiting, as soon as an addon has finished its work.')
  }

  process.on('uncaughtException', (error) => fault(holder.current, 'an uncaught error', error))
  process.on('unhandledRejection', (error, promise) => fault(holder.ownerOf(promise), 'an unhandled rejection', error))
  process.on('exit', (code) => die(holder.current, `process.exit(${code})`))
}
