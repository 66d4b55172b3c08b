import type {
  Backlog,
  Excerpt,
  FailedOptions,
  HistoryPoint,
  InspectOptions,
  JobFilter,
  JobStatus,
  JobsOptions,
  Recent,
  ScheduleOptions,
  Stats,
  Workings,
} from '@tpos/executive'
import type { Duration } from '@tpos/protocol'
import type { TerminalView, UsersOptions } from '@tpos/tds'
import type { ConversationPage, ConversationsOptions } from './conversation-views.js'
import type { JobDetails, JobSummary, ScheduleSummary } from './job-views.js'

/** What an executive holds just now. */
export interface Inspection extends Workings {
  terminals: Excerpt<TerminalView>
  /** What the master has shut. */
  logonsBarred: boolean
  listenerClosed: boolean
}

export interface FailedJob {
  id: string
  keyword: string
  user: string | undefined
  attempts: number
  /** Milliseconds since 1970. */
  endedAt: number
  code: string
  message: string
}

export interface TraceFilter {
  keyword?: string | undefined
  user?: string | undefined
}

/** A transaction that ended while it was traced. */
export interface Traced {
  /** Counts up from 1. */
  seq: number
  id: number
  keyword: string
  user: string | undefined
  /** Milliseconds since 1970. */
  endedAt: number
  durationMs: number
  /** `OK`, or the code of its error. */
  code: string
  message: string | undefined
}

export interface JobStanding extends Pick<JobStatus, 'keyword' | 'status'> {
  /** While it is delayed, in milliseconds since 1970. */
  dueAt: number | undefined
  /** If a limit or a join holds it back. */
  why?: string | undefined
}

/** The commands that act on the store, and so on all of its nodes. */
export interface JobMaster {
  /** How many jobs each keyword has in the whole store. */
  backlog(): Promise<Backlog>
  /** Oldest first, and without their inputs. */
  jobs(options?: JobsOptions): Promise<JobSummary[]>
  failed(options?: FailedOptions): Promise<FailedJob[]>
  /** How a stored job stands. */
  job(id: string): Promise<JobStanding>
  /** One job in full: its input, state, progress and error, and why it waits. */
  inspectJob(id: string): Promise<JobDetails>
  /** False if the job had not failed. */
  retry(id: string): Promise<boolean>
  /** Cancels the jobs that fit, failed ones included, and gives their number. The filter must name something. */
  cancelAll(filter: JobFilter): Promise<number>
  /** Queues the failed jobs that fit again, and gives their number. The filter must name something. */
  retryAll(filter: JobFilter): Promise<number>
  schedules(): Promise<ScheduleSummary[]>
  /** Stores a schedule, in place of any of that name. */
  schedule(name: string, keyword: string, options: ScheduleOptions): Promise<void>
  /** False if there was no such schedule. */
  unschedule(name: string): Promise<boolean>
}

/** The master commands, the same in the executive's process and from afar. What they set outside the store lasts until the executive closes. */
export interface Master extends JobMaster {
  stats(): Promise<Stats>
  /** The last minute's counts and percentiles, errors by code, and real memory. */
  recent(): Promise<Recent>
  /** The last hour in steps of 5 s, oldest first: of all keywords or one, and only the steps `after` a point's `at`. */
  history(options?: { keyword?: string | undefined; after?: number | undefined }): Promise<HistoryPoint[]>
  /** The core map, the queues, and why each transaction waits. */
  inspect(options?: InspectOptions): Promise<Inspection>
  users(options?: UsersOptions): Promise<Excerpt<TerminalView>>
  /** Refuses new terminals. Those that have logged on go on, and may reconnect. */
  barLogons(): Promise<void>
  allowLogons(): Promise<void>
  /** Puts a user's terminals out once their requests have ended, and gives their number. `hard` cancels the user's calls and conversations. */
  cancelUser(user: string, options?: { hard?: boolean | undefined }): Promise<number>
  /** The conversations in the store, whether or not their users are on. It never shows a prompt, a state or an answer. */
  conversations(options?: ConversationsOptions): Promise<ConversationPage>
  /** Gives up a conversation, and cancels the `tx.next` step that it is at. False if it has ended. */
  cancelConversation(id: string): Promise<boolean>
  /** Refuses all from outside but the master and metrics, and hangs up on terminals as their requests end. `hard` cancels those. */
  closeListener(options?: { hard?: boolean | undefined }): Promise<void>
  openListener(): Promise<void>
  /** Starts none of its transactions. Calls wait in memory, and jobs in the store. */
  pause(keyword: string): Promise<void>
  resume(keyword: string): Promise<void>
  /** Changes a keyword, also for the calls that wait. */
  set(keyword: string, settings: { priority?: number | undefined; bypass?: number | undefined }): Promise<void>
  /** By a transaction's number, or a job's id. False if it has ended, or its commit has begun. */
  cancel(id: number | string): Promise<boolean>
  /** Logs and keeps each end of a transaction that fits the filter, in place of any earlier one. `false` stops that. */
  trace(filter: TraceFilter | false): Promise<void>
  /** The filter, and the latest 1,000 that it has kept, or those of them after a `seq`. */
  traced(after?: number): Promise<{ filter: TraceFilter | false; items: Traced[] }>
  reload(processor: string): Promise<void>
  /** Samples a copy for 5 s, or for up to a minute, and gives the text of a `.cpuprofile` file. */
  profile(copy: number, duration?: Duration): Promise<string>
}

/** Each command, and whether it only reads. */
export const COMMANDS: Readonly<Record<keyof Master, boolean>> = {
  stats: true,
  recent: true,
  history: true,
  inspect: true,
  users: true,
  conversations: true,
  failed: true,
  job: true,
  backlog: true,
  jobs: true,
  inspectJob: true,
  schedules: true,
  traced: true,
  barLogons: false,
  allowLogons: false,
  cancelUser: false,
  cancelConversation: false,
  closeListener: false,
  openListener: false,
  pause: false,
  resume: false,
  set: false,
  cancel: false,
  retry: false,
  cancelAll: false,
  retryAll: false,
  schedule: false,
  unschedule: false,
  trace: false,
  reload: false,
  profile: false,
}

export type Command = keyof Master

/** Whether the command's time grows with the number of jobs. */
export const isBulk = (command: Command): boolean => command === 'cancelAll' || command === 'retryAll'

export function masterOver(give: (command: Command, args: unknown[]) => Promise<unknown>): Master {
  const methods = Object.keys(COMMANDS).map((name) => [name, (...args: unknown[]) => give(name as Command, args)])
  return Object.fromEntries(methods)
}
