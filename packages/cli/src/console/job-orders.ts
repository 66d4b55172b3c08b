import { formatJobCount, pageOfJobs } from '@tpos/console'
import type { JobFilter } from '@tpos/executive'
import { badConfig } from '@tpos/protocol'
import { showBacklog, showJob, showJobs, showSchedules } from './job-screen.js'
import { type ConsoleFlags, done, type Order, shown } from './order.js'
import { showFailed } from './screen.js'

const FILTER = ['status', 'keyword', 'user', 'group'] as const
/** A flag that was not given is left out, since a bulk command refuses a field that is undefined. */
const filterOf = (flags: ConsoleFlags): JobFilter =>
  Object.fromEntries(FILTER.filter((name) => name in flags).map((name) => [name, flags[name]]))

/** The commands for stored jobs and schedules. */
export const JOB_ORDERS: Record<string, Order> = {
  backlog: {
    flags: ['watch'],
    help: 'count stored jobs by keyword',
    run: async (master) => shown(await master.backlog(), showBacklog),
  },
  jobs: {
    flags: ['watch', ...FILTER, 'limit', 'after'],
    help: 'list jobs, oldest first',
    async run(master, _, flags) {
      const { jobs, next } = await pageOfJobs(master, { ...filterOf(flags), limit: flags.limit, after: flags.after })
      return { result: jobs, text: showJobs(jobs, next) }
    },
  },
  job: {
    argument: '<id>',
    flags: ['watch'],
    help: 'show a job, with its input and error',
    run: async (master, id) => shown(await master.inspectJob(id), showJob),
  },
  failed: {
    flags: ['watch', 'limit', 'after'],
    help: 'list failed jobs',
    run: async (master, _, { limit, after }) => shown(await master.failed({ limit, after }), showFailed),
  },
  retry: {
    argument: '<id>',
    help: 'queue a failed job again',
    run: async (master, id) => shown(await master.retry(id), (was) => (was ? 'Done.' : 'It has not failed.')),
  },
  'retry-all': {
    flags: FILTER,
    help: 'queue the failed jobs that fit again',
    run: async (master, _, flags) =>
      shown(await master.retryAll(filterOf(flags)), (n) => `Retried ${formatJobCount(n)}.`),
  },
  'cancel-all': {
    flags: FILTER,
    help: 'cancel the jobs that fit',
    run: async (master, _, flags) =>
      shown(await master.cancelAll(filterOf(flags)), (n) => `Cancelled ${formatJobCount(n)}.`),
  },
  schedules: {
    flags: ['watch'],
    help: 'list schedules',
    run: async (master) => shown(await master.schedules(), showSchedules),
  },
  schedule: {
    argument: '<name>',
    flags: ['keyword', 'cron', 'timeZone', 'every', 'input'],
    help: 'make or replace a schedule',
    async run(master, name, { keyword, cron, timeZone, every, input }) {
      if (keyword === undefined) throw badConfig('a schedule needs --keyword, and either --cron or --every.')
      await master.schedule(name, keyword, { cron, timeZone, every, input: input && JSON.parse(input) })
      return done()
    },
  },
  unschedule: {
    argument: '<name>',
    help: 'remove a schedule',
    run: async (master, name) =>
      shown(await master.unschedule(name), (was) => (was ? 'Done.' : 'There is no such schedule.')),
  },
}
