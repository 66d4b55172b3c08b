import { POLICY_NAMES } from '@tpos/kernel'
import type { Command } from 'commander'
import { anyNumber, bypassCounts, fileName, json, wholeNumber, wholeOrZero } from './flags.js'
import { WORKLOAD, withLogFlags } from './log-flags.js'

const GOAL = 'as in "p99 of TRANSFER under 20 ms"; it may be repeated'
const addGoal = (goal: string, earlier: string[] = []): string[] => [...earlier, goal]

/** The lab is loaded only by the commands that use it. */
const lab = (): Promise<typeof import('./lab.js')> => import('./lab.js')

function withWorkload(command: Command): Command {
  command
    .optionsGroup('The run:')
    .option(
      '--policy <names>',
      `any of ${POLICY_NAMES.join(', ')}, or paths of your own, with commas between`,
      (names, earlier?: string) => (earlier ? `${earlier},${names}` : names),
    )
    .option('--core <size>', "as in 512MiB; for SWF, a number of the log's processors")
    .option('--cpus <count>', 'or "unlimited"', anyNumber)
    .option('--speed <factor>', 'arrivals come this many times as fast', anyNumber)
    .option('--seed <number>', 'for random workloads (default: 1)', wholeOrZero)
    .option('--duration <duration>', 'stop arrivals after this long')
    .option('--max-tasks <count>', 'transactions admitted at once, or "unlimited"', anyNumber)
    .option('--concurrency <count>', 'seats in each copy', wholeNumber)
    .option('--max-copies <count>', 'for each processor', wholeNumber)
    .option('--json', 'print JSON')
  return withLogFlags(command)
}

function withReports(command: Command): Command {
  return command
    .option('--bypass <count>', 'for every keyword, or as in TRANSFER=0,REPORT=64', bypassCounts)
    .option('--csv <file>', 'write CSV; - is stdout', fileName)
    .option('--html <file>', 'write a page with charts', fileName)
}

function simulated(command: Command): Command {
  return command
    .option('--placement <kind>', 'pooled or best-fit (default: pooled)')
    .option('--load-time <duration>', 'for each copy')
    .option(
      '--threads <count>',
      'simulations at once (default: one for each CPU, if there is enough work)',
      wholeNumber,
    )
}

export function addLabCommands(program: Command): void {
  simulated(withReports(withWorkload(program.command('sim'))))
    .summary('try policies on a workload, in simulation')
    .description(
      'Runs a workload through the production scheduler on a virtual clock. With none, it shows starvation and its cure.',
    )
    .argument('[workload]', WORKLOAD)
    .action(async (workload, flags) => (await lab()).sim(workload, flags))

  withReports(withWorkload(program.command('load')))
    .summary('apply a workload to a real executive')
    .description(
      'Sends each job at its time, whether or not earlier ones have ended. Exits with 1 if any failed, or a goal is missed.',
    )
    .argument('[workload]', WORKLOAD)
    .argument('[module...]', 'your own processors (default: synthetic ones)')
    .option('--goal <goal>', GOAL, addGoal)
    .option('--options <json>', 'for the setup of each of them', json)
    .option('--input <module>', "its default export makes each call's input")
    .option('--store <file>', 'for them (default: :memory:)')
    .option('--url <url>', 'load this server; TPOS_USER with TPOS_PASSWORD, or TPOS_TOKEN, log on')
    .option('--synthetic', 'that server is `tpos serve --synthetic` with this workload')
    .action(async (workload, modules, flags) => {
      process.exitCode = (await (await lab()).load(workload, modules, flags)) ? 0 : 1
    })

  simulated(withWorkload(program.command('tune')))
    .summary('find the least core, a policy and bypass counts that meet a goal')
    .description('Searches in simulation, and prints settings to paste. Exits with 1 if none meets the goal.')
    .argument('[workload]', WORKLOAD)
    .requiredOption('--goal <goal>', GOAL, addGoal)
    .option('--max-core <size>', "the most to consider (default: --core, or else four times the workload's)")
    .action(async (workload, flags) => {
      process.exitCode = (await (await lab()).tune(workload, flags)) ? 0 : 1
    })
}
