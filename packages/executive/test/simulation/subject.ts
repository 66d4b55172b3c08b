// The only file that knows the executive's members by name.
import {
  type CallOptions,
  type CheckedCallOptions,
  type Executive,
  type Logger,
  readConfig,
  startExecutive,
} from '@tpos/executive'
import type { Link, LinkListener, Time } from '@tpos/link'
import type { SqliteStore } from '@tpos/store'
import type { Dice } from './dice.js'
import type { Scenario } from './scenario.js'

export interface Surroundings {
  readonly time: Time
  readonly chance: Dice
  readonly store: SqliteStore
  readonly logger: Logger
  link(processor: number, listener: LinkListener): Link
}

/** Classes of which an executive at rest refers to no instance. */
export const TRANSIENT_CLASSES = ['Transaction', 'Task', 'Chain', 'Reservation']

/** Fields, anywhere in an executive, that are 0 or empty when it is at rest. */
// biome-ignore format: a list of words
export const EMPTY_FIELDS = [
  'Outstanding.count', 'Batcher.inFlight', 'Batcher.queue', 'waitingBytes', 'committingBytes', 'submittingBytes', 'heldBytes',
  'suspectsHeld', 'Pipeline.entries', 'sharedLength', 'Reservations.records', 'Reservations.prefixes', 'byJob', 'Keys.holds',
  'watched', 'leaving', 'LimitGate.waiting', 'LimitGate.members', 'LimitGate.due', 'JobProgress.unsent',
]

export type Subject = ReturnType<typeof verbsOf>

export async function startSubject(scenario: Scenario, { link, logger, ...rest }: Surroundings): Promise<Subject> {
  const processors = scenario.processors.map(({ name, settings }) => ({ module: name, ...settings }))
  const config = readConfig({ ...scenario.options, processors, logger, store: false })
  const listings = config.listings.map((listing, i) => ({ ...listing, local: (host: LinkListener) => link(i, host) }))
  return verbsOf(await startExecutive({ ...config, ...rest, listings, isDebugging: false, residentBytes: () => 0 }))
}

function verbsOf(executive: Executive) {
  const { jobVerbs: jobs, scheduleVerbs, controls, reloader, mailboxes, processors, scheduler } = executive
  return {
    executive,
    call: (keyword: string, input: unknown, options: CallOptions) => executive.admission.call(keyword, input, options),
    /** As a terminal's request comes in. */
    admit: async (keyword: string, input: unknown, options: CheckedCallOptions) =>
      executive.admission.admit(executive.admission.route(keyword), input, options),
    submit: jobs.submit.bind(jobs),
    result: jobs.result.bind(jobs),
    status: jobs.status.bind(jobs),
    cancel: jobs.cancel.bind(jobs),
    retry: jobs.retry.bind(jobs),
    jobs: jobs.jobs.bind(jobs),
    backlog: jobs.backlog.bind(jobs),
    cancelAll: jobs.cancelAll.bind(jobs),
    retryAll: jobs.retryAll.bind(jobs),
    schedule: scheduleVerbs.schedule.bind(scheduleVerbs),
    unschedule: scheduleVerbs.unschedule.bind(scheduleVerbs),
    mailbox: mailboxes.iterate.bind(mailboxes),
    reload: reloader.reload.bind(reloader),
    pause: controls.pause.bind(controls),
    resume: controls.resume.bind(controls),
    adjust: controls.adjust.bind(controls),
    cancelAsMaster: controls.cancel.bind(controls),
    keywords: () => processors.flatMap(({ routes }) => routes.map(({ fullName }) => fullName)),
    lastTransaction: () => scheduler.counts.received,
    ready: () => executive.admission.ready(),
    inspect: () => executive.inspect({ limit: 100 }),
    stats: () => executive.stats(),
    close: (grace: number) => executive.close({ grace }),
  }
}
