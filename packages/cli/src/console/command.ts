import { setTimeout as sleep } from 'node:timers/promises'
import { connectMaster } from '@tpos/console'
import { badConfig, MAX_TIMER_MS, parseDuration, printable, show, TposError, toPlainJson } from '@tpos/protocol'
import { type Command, InvalidArgumentError } from 'commander'
import { anyNumber, fileName, json, wholeOrZero, withScheme } from '../flags.js'
import type { ConsoleFlags, Outcome } from './order.js'
import { ORDERS } from './orders.js'

const CLEAR = '\x1b[H\x1b[2J'
const USAGE_WIDTH = 48

const spelt = (flag: string): string => `--${flag.replace(/[A-Z]/, (capital) => `-${capital.toLowerCase()}`)}`

const usageOf = (name: string): string => {
  const { argument, flags = [] } = ORDERS[name] ?? {}
  return [name, argument, ...flags.map((flag) => `[${spelt(flag)}]`)].filter(Boolean).join(' ')
}

/** A bare number would be milliseconds, which nobody means here. */
function withUnit(text: string): string {
  if (/\d$/.test(text) || !(parseDuration(text) > 0))
    throw new InvalidArgumentError('It must be a duration with its unit, such as 5s.')
  return text
}

/** Checks the JSON and leaves it as text, since commander would turn a parsed `null` into an empty string. */
function jsonText(text: string): string {
  json(text)
  return text
}

export function addConsoleCommand(program: Command): void {
  const commands = Object.entries(ORDERS).map(([name, { help }]) => {
    const usage = usageOf(name)
    return `  ${usage.length < USAGE_WIDTH ? usage.padEnd(USAGE_WIDTH) : `${usage}\n  ${' '.repeat(USAGE_WIDTH)}`}${help}`
  })
  program
    .command('console')
    .summary('see and steer a running executive')
    .description('Gives a master command. Set TPOS_MASTER_TOKEN to the `masterToken` of the executive.')
    .argument('<url>', 'the server, such as http://127.0.0.1:7070')
    .argument('[command]', 'see below', 'show')
    .argument('[argument]')
    .option('-w, --watch', 'again and again')
    .option('--every <duration>', 'with --watch (default: 1s), or for a schedule', withUnit)
    .option('--json', 'print a line of JSON')
    .option('--limit <count>', 'rows in each list', wholeOrZero)
    .option('--keyword <keyword>', 'only this keyword, or the one to schedule')
    .option('--user <name>', 'only this user')
    .option('--group <name>', 'only this group')
    .option('--status <status>', 'delayed, waiting, running, done, failed or cancelled')
    .option('--state <state>', 'idle, running, asking or away')
    .option('--after <id>', 'the last job or conversation of the previous page')
    .option('--cron <line>', 'for a schedule, such as "0 2 * * *"')
    .option('--time-zone <zone>', 'of --cron, such as Europe/Paris')
    .option('--input <json>', "of a schedule's jobs", jsonText)
    .option('--hard', 'cancel what is running')
    .option('--priority <number>', '0 to 100', anyNumber)
    .option('--bypass <count>', 'a whole number, or Infinity', anyNumber)
    .option('--duration <duration>', 'of a profile (default: 5s)', withUnit)
    .option('-o, --output <file>', 'for a profile (default: copy-N.cpuprofile)', fileName)
    .addHelpText('after', `\nCommands:\n${commands.join('\n')}`)
    .action(give)
}

async function give(url: string, name: string, argument: string | undefined, flags: ConsoleFlags): Promise<void> {
  const order = Object.hasOwn(ORDERS, name) ? ORDERS[name] : undefined
  if (!order) throw badConfig(`there is no command ${show(name)}. There are: ${Object.keys(ORDERS).join(', ')}.`)
  const allowed = ['json', ...(order.flags ?? []), ...(flags.watch ? ['every'] : [])]
  const stray = Object.keys(flags).find((flag) => !allowed.includes(flag))
  if (stray) throw badConfig(`${spelt(stray)} does not belong here. Write: tpos console <url> ${usageOf(name)}`)
  if (argument === undefined ? order.argument?.startsWith('<') : !order.argument)
    throw badConfig(`write: tpos console <url> ${usageOf(name)}`)
  const token = process.env.TPOS_MASTER_TOKEN?.trim()
  if (!token) throw badConfig('set TPOS_MASTER_TOKEN to the `masterToken` of the executive.')
  const master = connectMaster(withScheme(url), { token })
  const run = (): Promise<Outcome> => order.run(master, argument ?? '', flags)
  const print = ({ result, text }: Outcome, before = ''): void => {
    if (flags.json) console.log(toPlainJson(result))
    else if (text) console.log(before + printable(text))
  }
  process.stdout.on('error', () => process.exit(0))

  let outcome = await run()
  if (flags.watch === undefined) {
    print(outcome)
    if (outcome.result === false) process.exitCode = 1
    return
  }
  const before = name === 'traced' ? '' : process.stdout.isTTY ? CLEAR : '\n'
  for (;;) {
    print(outcome, before)
    await sleep(Math.min(parseDuration(flags.every ?? '1s'), MAX_TIMER_MS))
    // A server that restarts is worth waiting for.
    outcome = await run().catch((error) => {
      if (!(error instanceof TposError) || error.code !== 'UNAVAILABLE') throw error
      return { result: { error: { code: error.code, message: error.message } }, text: error.message }
    })
  }
}
