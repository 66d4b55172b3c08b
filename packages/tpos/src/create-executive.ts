import type { CamNode, Listener, ListenOptions } from '@tpos/cam'
import { Commands, ConsoleRoutes, type Inspection, type Master, metricsOf } from '@tpos/console'
import {
  type CloseOptions,
  type ExecutiveOptions,
  type InspectOptions,
  readConfig,
  type Stats,
  startExecutive,
} from '@tpos/executive'
import { checkUnbundled } from '@tpos/link'
import type { ProcessorDefinition } from '@tpos/processor'
import { Monitor } from '@tpos/tds'
import { type Caller, caller } from './caller.js'

/** A running executive. `P` is the type of its processor, or a union of several. */
export interface Executive<P = ProcessorDefinition> extends Caller<P>, AsyncDisposable {
  /** Resolves when there is room to admit another call or submission. */
  ready(): Promise<void>
  stats(): Stats
  /** The core map, the queues, the copies and the terminals, and why each transaction waits. */
  inspect(options?: InspectOptions): Promise<Inspection>
  /** The statistics in Prometheus's text format. */
  metrics(): string
  /** The master commands, logged as given `by` this name. It throws unless there is a `masterToken`. */
  master(by: string): Master
  /** Brings in a processor's new code, with no failed call. If that does not load, it rejects and the old goes on. */
  reload(processor: string): Promise<void>
  /** This executive's CAM node. `listen` serves its mailboxes too. */
  readonly cam: CamNode
  /** Serves terminals and HTTP, on loopback unless told otherwise. */
  listen(options?: ListenOptions): Promise<Listener>
  /**
   * The HTTP routes, to mount in a web framework. It needs `authenticate`, or `anonymous: true`.
   * `peer.address` is the IP address of the socket that the request came on.
   */
  fetch(request: Request, peer?: { address?: string | undefined } | object): Promise<Response>
  /** Refuses new calls, finishes admitted ones within `grace`, rejects the rest with `CLOSED`, and ends every copy. Jobs stay in the store. */
  close(options?: CloseOptions): Promise<void>
}

/**
 * Starts an executive. Each processor is loaded once and checked before this resolves.
 *
 * @example
 * import type bank from './bank.js'
 *
 * const tp = await createExecutive<typeof bank>({ processors: [new URL('./bank.js', import.meta.url)] })
 * await tp.call('BALANCE', { account: 'a' })
 * await tp.close()
 */
export async function createExecutive<P = ProcessorDefinition>(options: ExecutiveOptions): Promise<Executive<P>> {
  checkUnbundled('an executive')
  const engine = await startExecutive(readConfig(options))
  const monitor = new Monitor(engine)
  const commands = new Commands(engine, monitor)
  monitor.addRoutes(new ConsoleRoutes(engine, monitor, commands).handle)

  async function close(given?: CloseOptions): Promise<void> {
    await engine.close(given)
    await monitor.stop()
  }

  return {
    ...caller<P, typeof close>(engine, monitor, close),
    cam: monitor.node,
    listen: (given) => monitor.listen(given),
    fetch: (request, peer) => monitor.fetch(request, peer),
    ready: () => engine.admission.ready(),
    stats: () => engine.stats(),
    inspect: (given) => commands.inspect(given),
    metrics: () => metricsOf(engine),
    master: (by) => commands.as(by),
    reload: (name) => engine.reloader.reload(name),
  }
}
