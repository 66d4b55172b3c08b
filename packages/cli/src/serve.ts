import { subscribe } from 'node:diagnostics_channel'
import { badConfig, checkOptions, checks, show } from '@tpos/protocol'
import { createExecutive, type ExecutiveOptions } from '@tpos/tpos'
import { loadConfig } from './config.js'
import { loadPolicy } from './modules.js'

export const DEFAULT_PORT = 7070
/** One stop can bring several signals: npm passes on what it gets, and systemd may add a SIGHUP. */
const ECHO_MS = 250

export interface ServeFlags extends Pick<ExecutiveOptions, 'core' | 'cpus' | 'store' | 'trace' | 'watch'> {
  policy?: string
  synthetic?: string
  config?: string
  port?: number
  host?: string
  origin?: string[]
  grace?: string
  options?: unknown
}

/** The `serve` command. It returns when a signal has drained the executive. */
export async function serve(modules: string[], flags: ServeFlags): Promise<void> {
  const { config: file, port, host, origin: origins, grace: patience, options, policy, synthetic, ...overrides } = flags
  const { grace } = checkOptions({ grace: patience }, { grace: checks.duration }, 'tpos serve')
  const { listen = {}, ...config } = await loadConfig(file)
  if (synthetic !== undefined) Object.assign(config, await (await import('./lab.js')).syntheticSite(synthetic))
  if (policy !== undefined) config.policy = await loadPolicy(policy)
  const processors = modules.length > 0 ? modules.map((module) => ({ module, options })) : config.processors
  if (!processors) throw badConfig('tpos serve needs processors: name them, or list them in a tpos.config file.')
  if (!checks.object.read(listen)) throw badConfig('`listen` in the config must be an object, such as { port: 8080 }.')

  const stray = ['port', 'host', 'tls'].find((name) => name in config)
  if (stray) throw badConfig(`in the config, \`${stray}\` belongs in \`listen\`: { listen: { ${stray}: … } }.`)

  const masterToken = config.masterToken ?? (process.env.TPOS_MASTER_TOKEN || undefined)
  if (!config.logger) reportReloads()
  const tp = await createExecutive({ ...config, ...overrides, processors, masterToken })
  const address = {
    ...listen,
    port: port ?? listen.port ?? DEFAULT_PORT,
    host: host ?? listen.host,
    origins: origins ?? listen.origins,
  }
  const { url } = await tp.listen(address).catch(async (error) => {
    await tp.close({ grace: 0 })
    throw error
  })
  await new Promise<void>((resolve, reject) => {
    let state: 'serving' | 'signalled' | 'draining' = 'serving'
    const drain = (): void => {
      if (state === 'signalled') return
      console.error(state === 'serving' ? 'tpos: finishing the work in hand.' : 'tpos: stopping.')
      tp.close({ grace: state === 'serving' ? grace : 0 }).then(resolve, reject)
      if (state === 'draining') return
      state = 'signalled'
      setTimeout(() => {
        state = 'draining'
        console.error('tpos: a second signal stops at once.')
      }, ECHO_MS)
    }
    process.on('SIGTERM', drain).on('SIGINT', drain).on('SIGHUP', drain)
    console.log(`tpos is listening on ${url}`)
    if (masterToken) console.log(`Its console is at ${url}/console`)
  })
  // The config may have left something open, such as a pool for `authenticate`.
  process.exit(0)
}

/** The default logger shows only those that fail. */
function reportReloads(): void {
  subscribe('tpos:reload', (event) => {
    const { processor, version, error } = Object(event)
    if (!error) console.error(`tpos: ${show(processor)} has been reloaded, as version ${version}.`)
  })
}
