#!/usr/bin/env node
import { createRequire } from 'node:module'
import { POLICY_NAMES } from '@tpos/kernel'
import { isPostgres, moveToPostgres } from '@tpos/postgres'
import { badConfig, maskText, messageOf, printable, TposError } from '@tpos/protocol'
import { backUp } from '@tpos/store'
import { CamError } from '@tpos/tds'
import { Command } from 'commander'
import { addConsoleCommand } from './console/command.js'
import { json, wholeNumber, wholeOrZero } from './flags.js'
import { openInspector } from './inspector.js'
import { addLabCommands } from './lab-commands.js'
import { run } from './run.js'
import { scaffold } from './scaffold.js'
import { DEFAULT_PORT, serve } from './serve.js'
import { terminal } from './terminal/command.js'

/** 1 is kept for failed transactions, so that a script can tell them from a run that could not be made. */
const EXIT_UNUSABLE = 2

const program = new Command('tpos')
  .description('A transaction processing monitor for Node')
  .version(createRequire(import.meta.url)('../package.json').version)
  .exitOverride(({ exitCode }) => process.exit(exitCode && EXIT_UNUSABLE))

program
  .command('run')
  .summary('run transactions from a file or stdin')
  .description(
    'Runs one transaction for each input line, and prints one JSON line for each outcome, in input order.\n' +
      'A line is JSON, {"keyword":"INQ","input":42,"priority":80,"key":"a1"}, or typed, INQ 42.\n' +
      'Exits with 1 if any failed, and with 2 if the run could not be made.',
  )
  .argument('<module...>', 'processors: package names or paths')
  .option('-i, --input <file>', 'read this file instead of stdin')
  .option('--timeout <duration>', "for each transaction, as in 5s (default: its keyword's)")
  .option('--serial', 'run each line only after the one before it has ended')
  .action(async (modules, flags) => {
    process.exitCode = (await run(modules, flags)) ? 0 : 1
  })

program
  .command('serve')
  .summary('serve terminals and HTTP')
  .description(
    'Serves processors to terminals and over HTTP, until SIGTERM or SIGINT.\n' +
      'It reads tpos.config.{ts,mts,js,mjs,cjs,json} if the working directory has one. Flags outrank it.',
  )
  .argument('[module...]', 'processors: package names or paths')
  .option('-c, --config <file>', 'the options of createExecutive, and `listen`')
  .option('-p, --port <number>', `0 takes a free one (default: ${DEFAULT_PORT})`, wholeOrZero)
  .option('--host <address>', 'any but loopback needs `authenticate` in the config (default: 127.0.0.1)')
  .option('--origin <origin>', 'a web page that may connect; it may be repeated', (origin, earlier: string[] = []) => [
    ...earlier,
    origin,
  ])
  .option('--grace <duration>', 'how long work may go on after a signal (default: 30s)')
  .option('-w, --watch', 'reload a processor when its files change')
  .option('--synthetic <workload>', 'serve synthetic processors, for tpos load')
  .action(serve)

for (const command of program.commands) {
  command
    .option('--store <place>', 'an SQLite file, a postgres:// URL, or :memory: (default: .tpos/tpos.db, if needed)')
    .option('--core <size>', "the memory budget, as in 512MiB (default: half of the machine's)")
    .option('--cpus <count>', 'CPUs to use (default: all)', wholeNumber)
    .option('--policy <name>', `${POLICY_NAMES.join(', ')}, or the path of your own (default: fair)`)
    .option('--trace <file>', 'record timings there, for tpos sim')
    .option('--options <json>', 'for the setup of each processor that is named here', json)
    .option('--inspect', 'open the inspector on loopback, and suspend timeouts')
    .option('--inspect-wait', 'the same, and start only when a debugger has attached')
    .option('--inspect-port <number>', 'its port (default: 9229)', wholeOrZero)
    .hook('preAction', (self) => openInspector(self.opts()))
}

program
  .command('terminal')
  .summary('talk to a server, a line at a time')
  .description(
    'Each line is a keyword and its input, or the answer to a prompt. BYE logs off, Ctrl-C is a break, and Ctrl-D disconnects.',
  )
  .argument('<url>', `the server, such as http://127.0.0.1:${DEFAULT_PORT}`)
  .option('-u, --user <name>', 'the password is asked for, unless TPOS_PASSWORD is set; or set TPOS_TOKEN')
  .option('--name <terminal>', 'each name keeps a conversation of its own')
  .option('--force', 'put out the terminal that has this name')
  .option('--fresh', 'give up a conversation that waits')
  .action(async (url, flags) => {
    process.exitCode = (await terminal(url, flags)) ? 0 : 1
  })

program
  .command('backup')
  .summary('copy a store, even while it is in use')
  .description('Writes a consistent copy of a store to a new file. An executive may go on writing meanwhile.')
  .argument('<store>', 'the SQLite file to copy, such as .tpos/tpos.db')
  .argument('<target>', 'the file to make; it must not exist')
  .action((store, target) => {
    // Node 22 and 24 warn that `node:sqlite` is experimental, which is not for our users to act on.
    process.removeAllListeners('warning')
    if (isPostgres(store) || isPostgres(target))
      throw badConfig('`tpos backup` is for SQLite. On PostgreSQL, use pg_dump or your own backups.')
    backUp(store, target)
  })

program
  .command('migrate')
  .summary('move an SQLite store to PostgreSQL')
  .description(
    'Copies all of a store that is not in use to an empty one on PostgreSQL, whole or not at all. The file is kept.',
  )
  .argument('<from>', 'the SQLite file')
  .argument('<to>', 'a postgres:// URL')
  .action(async (from, to) => {
    process.removeAllListeners('warning')
    const { receipts: _, ...counts } = await moveToPostgres(from, to)
    const moved = Object.entries(counts).map(([table, count]) => `${table}: ${count.toLocaleString('en')}`)
    console.log(
      `Moved ${moved.join(', ')}.\nNow give your executives the URL as their store. Do not start one on the file again, or its jobs run twice.`,
    )
  })

program
  .command('new')
  .summary('write a processor package, ready to publish')
  .description('Writes a package with typed keywords, a test and a build into a new folder.')
  .argument('<name>', 'its npm name, such as tpos-greeter or @acme/billing')
  .argument('[folder]', 'default: the name, without its scope')
  .action((name, folder) => scaffold(name, folder, program.version() as string))

addConsoleCommand(program)
addLabCommands(program)

program.parseAsync().catch((error: unknown) => {
  const stack = error instanceof TposError ? Object(error.cause).stack : undefined
  const frames =
    typeof stack === 'string'
      ? stack
          .split('\n')
          .filter(
            (line) =>
              /^\s+at .*[\\/]/.test(line) &&
              !/node:|import-meta-resolve|[\\/]dist[\\/](copy-|chunk-|server-|cli)/.test(line),
          )
      : []
  console.error(
    [
      printable(
        `tpos: ${error instanceof TposError || error instanceof CamError ? `${error.code}: ` : ''}${maskText(messageOf(error))}`,
      ),
      ...frames,
    ].join('\n'),
  )
  process.exit(EXIT_UNUSABLE)
})
