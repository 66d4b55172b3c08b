import { channel } from 'node:diagnostics_channel'
import { closedError, type Executive, readInspectOptions, transactionId, writeLog } from '@tpos/executive'
import { badConfig, type Check, checkOptions, checks, messageOf, show, TposError } from '@tpos/protocol'
import { listTerminals, type Monitor } from '@tpos/tds'
import { cancelConversation, listConversations } from './conversation-commands.js'
import { jobCommands } from './job-commands.js'
import { formatJobCount } from './job-figures.js'
import { COMMANDS, type Command, type Inspection, isBulk, type Master, masterOver } from './master.js'
import { Tracer } from './tracer.js'

const MAX_PROFILE_MS = 60_000
const HARD = { hard: checks.boolean }
const SETTINGS = { priority: checks.priority, bypass: checks.bypass }
const HISTORY = { keyword: checks.name, after: checks.integer(0) }
const given = channel('tpos:master')

function read<T>(value: unknown, check: Check<T>, what: string): T {
  const checked = check.read(value)
  if (checked === undefined) throw badConfig(`${what} must be ${check.expected}, not ${show(value)}.`)
  return checked
}

/** A command's arguments for the log and the channel, which never hold an input. */
function withoutInput(command: Command, args: unknown[]): unknown[] {
  if (command !== 'schedule') return args
  const { input: _, ...rule } = checks.object.read(args[2]) ?? {}
  return [args[0], args[1], rule]
}

export function commandsAreOff(): TposError {
  return new TposError('FORBIDDEN', 'master commands are off. Give the executive a `masterToken`.')
}

/** Carries out master commands, and logs who gave each. */
export class Commands {
  private readonly master: Master

  constructor(
    private readonly engine: Executive,
    private readonly monitor: Monitor,
  ) {
    const { controls, reloader } = engine
    const { logons } = monitor
    const tracer = new Tracer(engine)
    const history = (): NonNullable<Executive['history']> => {
      if (!engine.history) throw commandsAreOff()
      return engine.history
    }
    this.master = {
      ...jobCommands(engine),
      stats: async () => engine.stats(),
      recent: async () => history().recent(),
      async history(options = {}) {
        const { keyword, after = 0 } = checkOptions(options, HISTORY, 'history')
        return history().points(keyword && engine.routes.known(keyword).fullName, after)
      },
      inspect: (options) => this.inspect(options),
      users: (options) => listTerminals(logons, options),
      barLogons: async () => logons.bar(true),
      allowLogons: async () => logons.bar(false),
      async cancelUser(user, options = {}) {
        const { hard = false } = checkOptions(options, HARD, 'cancelUser')
        const putOut = logons.cancel(read(user, checks.name, 'a user'), hard)
        if (hard) controls.cancelCallsOf(user)
        return putOut
      },
      conversations: (options) => listConversations(logons, options),
      cancelConversation: (id) => cancelConversation(logons, id),
      closeListener: async (options = {}) =>
        monitor.closeListener(checkOptions(options, HARD, 'closeListener').hard ?? false),
      openListener: async () => monitor.openListener(),
      pause: async (keyword) => controls.pause(keyword),
      resume: async (keyword) => controls.resume(keyword),
      async set(keyword, settings) {
        const checked = checkOptions(settings, SETTINGS, 'set')
        if (Object.keys(checked).length === 0) throw badConfig('set needs a `priority` or a `bypass`.')
        controls.adjust(keyword, checked)
      },
      cancel: async (id) => controls.cancel(read(id, transactionId, 'an id')),
      trace: async (filter) => tracer.set(filter),
      traced: async (after = 0) => ({
        filter: tracer.filter,
        items: tracer.after(read(after, checks.integer(0), '`after`')),
      }),
      reload: (name) => reloader.reload(name),
      async profile(copy, duration = '5s') {
        const ms = read(duration, checks.timeout, "a profile's duration")
        if (ms > MAX_PROFILE_MS) throw badConfig('a profile may take up to a minute.')
        return engine.copies.profile(copy, ms)
      },
    }
  }

  async inspect(given: unknown): Promise<Inspection> {
    const options = readInspectOptions(given)
    const { logons, isListenerClosed } = this.monitor
    return {
      ...this.engine.inspect(options),
      terminals: await listTerminals(logons, { limit: options.limit }, options.user),
      logonsBarred: logons.isBarred,
      listenerClosed: isListenerClosed,
    }
  }

  /** For someone whom the embedding program vouches for. */
  as(by: string): Master {
    if (!this.engine.config.masters) throw commandsAreOff()
    read(by, checks.name, 'the name of who gives the commands')
    return masterOver((command, args) => this.give(command, args, { by }))
  }

  /** A command that changes something is logged as a warning, so that the default logger shows it. */
  async give(command: Command, args: unknown[], who: { by: string; address?: string | undefined }): Promise<unknown> {
    const { config, closing } = this.engine
    const onlyReads = COMMANDS[command]
    const fields = { ...who, command, args: withoutInput(command, args) }
    const log = (outcome: string): void => writeLog(config.logger, onlyReads ? 'debug' : 'warn', fields, outcome)
    try {
      if (closing.isStopping && !onlyReads) throw closedError()
      log(`${show(who.by)} gives the master command ${command}`)
      if (!onlyReads) given.publish(fields)
      const result = await (this.master[command] as (...args: unknown[]) => Promise<unknown>)(...args)
      if (isBulk(command)) log(`the master command ${command} has changed ${formatJobCount(result as number)}`)
      return result
    } catch (error) {
      log(`the master command ${command} has failed: ${messageOf(error)}`)
      throw error
    }
  }
}
