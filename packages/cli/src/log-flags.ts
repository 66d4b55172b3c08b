import type { Command } from 'commander'

export const WORKLOAD =
  'a scenario, an SWF log, an Azure Functions folder, a recorded trace, or any log in CSV or JSON Lines'

export function withLogFlags(command: Command): Command {
  return command
    .optionsGroup('Reading a log:')
    .option('--time <column>', 'times of arrival')
    .option('--run <column>', 'times spent computing')
    .option('--io <column>', 'times spent waiting for I/O')
    .option('--keyword <column>', 'the kind of each job')
    .option('--size <column>', 'the memory that it needs')
    .option('--priority <column>', 'from 0 to 100')
    .option('--user <column>', 'who sent it')
    .option('--deadline <column>', 'a duration from its arrival')
    .option('--time-unit <unit>', 'what a bare number in --time counts, as in s')
    .option('--run-unit <unit>', 'the same for --run, --io and --deadline, as in s or 20ms')
    .option('--size-unit <unit>', 'the same for --size, as in MiB')
    .option('--decimal <sign>', '. or ,')
    .option('--date-order <order>', 'dmy or mdy')
    .option('--encoding <name>', 'for a file that is not Unicode, as in shift_jis')
    .optionsGroup('Options:')
}
