import type { Command } from 'commander'
import { anyNumber } from './flags.js'

export const WORKLOAD = 'a scenario, an SWF log, an Azure Functions folder, a recorded trace, or a log; - is stdin'

export function withLogFlags(command: Command): Command {
  return command
    .optionsGroup('Reading a log (a column is a name, a number from 1, or none):')
    .option('--time <column>', 'times of arrival')
    .option('--time-is <moment>', 'start, or end if --time says when each job ended')
    .option('--run <column>', 'times spent computing')
    .option('--io <column>', 'times spent waiting for I/O')
    .option('--start <column>', 'when each job started (default: --time)')
    .option('--end <column>', 'when it ended; in place of --run')
    .option('--cpu-share <fraction>', 'the part of a run time that is computing, from 0 to 1', anyNumber)
    .option('--keyword <column>', 'the kind of each job')
    .option('--processor <column>', 'the program that runs it (default: one for all)')
    .option('--size <column>', 'the memory that it needs')
    .option('--priority <column>', 'from 0 to 100')
    .option('--user <column>', 'who sent it')
    .option('--deadline <column>', 'a duration from its arrival')
    .option(
      '--where <condition>',
      'keep rows with FIELD=VALUE or FIELD!=VALUE; it may be repeated',
      (condition, earlier: string[] = []) => [...earlier, condition],
    )
    .option('--rows <path>', 'where the rows are in a JSON document, as in data.spans')
    .option('--join <columns>', 'lines that agree in these are one row')
    .option('--delimiter <sign>', 'one character, tab or blank')
    .option('--no-header', 'the first row is a job too')
    .option('--no-spread', 'jobs of the same whole second arrive at once')
    .option('--no-fold', 'URLs keep their queries and ids')
    .option('--no-preset', "read a well-known tool's log like any other table")
    .option('--time-unit <unit>', 'what a bare number in --time counts, as in s')
    .option('--run-unit <unit>', 'the same for --run, --io and --deadline, as in s or 20ms')
    .option('--size-unit <unit>', 'the same for --size, as in MiB')
    .option('--decimal <sign>', '. or ,')
    .option('--date-order <order>', 'dmy or mdy')
    .option('--encoding <name>', 'for a file that is not Unicode, as in shift_jis')
    .optionsGroup('Options:')
}
