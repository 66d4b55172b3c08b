import type { Executive, KeywordStats, Stats, Times } from '@tpos/executive'
import { BacklogReading, NO_JOBS } from './backlog-reading.js'
import { COUNTED } from './job-figures.js'

type Labels = Record<string, string>
type Sample = readonly [value: number, labels?: Labels, suffix?: string]
type Counted = { [K in keyof Stats]: Stats[K] extends number ? K : never }[keyof Stats]

const COUNTERS: [field: Counted, name: string, help: string][] = [
  ['received', 'received', 'Transactions admitted'],
  ['refused', 'refused', 'Calls that were not admitted'],
  ['stalls', 'stalls', 'Calls refused or displaced for want of room'],
  ['overflows', 'overflows', 'Calls that were too large'],
  ['reruns', 'reruns', 'Transactions started again after a lost copy or a lockup'],
  ['conflicts', 'conflicts', 'Units whose reads went stale'],
  ['reservations', 'reservations', 'Units run again with their records reserved'],
  ['lockups', 'lockups', 'Lockups ended'],
  ['spawns', 'spawns', 'Members of spawn chains'],
  ['repeats', 'repeats', 'Calls that found their key'],
  ['allocations', 'allocations', 'Seats filled'],
  ['dispatches', 'dispatches', 'Batches handed to copies'],
  ['loads', 'loads', 'Copies started'],
  ['swaps', 'swaps', 'Copies stopped to make room'],
  ['swapsRefused', 'swaps_refused', 'Demands for which the idle copies were not enough'],
  ['bypasses', 'bypasses', 'Times a waiter for core was overtaken'],
  ['tenureBypasses', 'tenure_bypasses', 'Bypasses under tenure, which took nothing from a bypass count'],
  ['promotions', 'promotions', 'Times the longest waiter moved to the front'],
  ['dialogs', 'dialogs', 'Questions put to terminals'],
  ['logons', 'logons', 'Lines opened by terminals'],
]

const HISTOGRAMS: [field: 'coreWait' | 'cpuWait' | 'run' | 'commit', name: string, help: string][] = [
  ['coreWait', 'core_wait', 'Wait for a seat in a loaded copy'],
  ['cpuWait', 'cpu_wait', 'Wait for a CPU'],
  ['run', 'run', 'From dispatch to the end of the handler'],
  ['commit', 'commit', 'From the end of the handler until its unit is on disk'],
]

const escaped = (text: string): string => text.replace(/[\\"\n]/g, (mark) => (mark === '\n' ? '\\n' : `\\${mark}`))

function family(name: string, type: string, help: string, samples: Sample[]): string {
  const lines = samples.map(([value, labels = {}, suffix = '']) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`)
    return `tpos_${name}${suffix}${pairs.length > 0 ? `{${pairs}}` : ''} ${value}\n`
  })
  return `# HELP tpos_${name} ${help}.\n# TYPE tpos_${name} ${type}\n${lines.join('')}`
}

function histogram({ buckets, count, meanMs }: Times, labels: Labels): Sample[] {
  return [
    ...buckets.map(([ms, under]): Sample => [under, { ...labels, le: `${ms / 1000}` }, '_bucket']),
    [count, { ...labels, le: '+Inf' }, '_bucket'],
    [(count * meanMs) / 1000, labels, '_sum'],
    [count, labels, '_count'],
  ]
}

/** Until the store has answered once there are no counts, since zeros would say that it is empty. */
function backlogFamilies({ depths, isStale }: BacklogReading, keywords: string[]): string[] {
  const rows = depths ? [...new Map([...keywords.map((keyword) => [keyword, NO_JOBS] as const), ...depths])] : []
  const counts = rows.flatMap(([keyword, depth]) =>
    COUNTED.map((status): Sample => [depth[status], { keyword, status }]),
  )
  const ages = rows.map(([keyword, { oldestMs }]): Sample => [oldestMs / 1000, { keyword }])
  return [
    family('jobs', 'gauge', 'Jobs in the whole store', counts),
    family('oldest_job_age_seconds', 'gauge', 'How long the oldest waiting job has been due', ages),
    family('backlog_stale', 'gauge', 'Whether the figures for jobs are out of date', [[Number(isStale || !depths)]]),
  ]
}

/** In Prometheus's text format. The only labels are keywords of processors and of stored jobs, and tpos's own words. */
export function metricsOf(engine: Executive): string {
  const stats = engine.stats()
  const { insight } = engine.scheduler
  const keywords = Object.entries(stats.keywords)
  const each = (figureOf: (own: KeywordStats) => number): Sample[] =>
    keywords.map(([keyword, own]) => [figureOf(own), { keyword }])
  const failures = Object.entries(stats.abortedBy).map(([code, count]): Sample => [count, { code }])
  const queued = (queue: 'coreQueue' | 'dispatcherQueue'): Sample[] => [[insight[queue](0, () => false).length]]
  return [
    ...COUNTERS.map(([field, name, help]) => family(`${name}_total`, 'counter', help, [[stats[field]]])),
    family('failures_total', 'counter', 'Transactions that failed, by code', failures),
    family(
      'committed_total',
      'counter',
      'Transactions that succeeded',
      each(({ committed }) => committed),
    ),
    family(
      'aborted_total',
      'counter',
      'Transactions that failed',
      each(({ aborted }) => aborted),
    ),
    family(
      'cpu_seconds_total',
      'counter',
      'Time in handlers',
      each(({ cpuMs }) => cpuMs / 1000),
    ),
    family(
      'active',
      'gauge',
      'Transactions admitted and not ended',
      each(({ active }) => active),
    ),
    family(
      'paused',
      'gauge',
      'Whether the master has paused it',
      each(({ paused }) => Number(paused)),
    ),
    family('core_queue_length', 'gauge', 'Transactions that wait for a seat', queued('coreQueue')),
    family('dispatcher_queue_length', 'gauge', 'Seated transactions that wait for a CPU', queued('dispatcherQueue')),
    family('core_size_bytes', 'gauge', 'The memory budget', [[stats.core.size]]),
    family('core_used_bytes', 'gauge', 'What copies have reserved of it', [[stats.core.used]]),
    family('copies', 'gauge', 'Copies in core', [[stats.copies]]),
    family('terminals', 'gauge', 'Terminals that have a line', [[stats.terminals]]),
    ...backlogFamilies(BacklogReading.of(engine), Object.keys(stats.keywords)),
    ...HISTOGRAMS.map(([field, name, help]) =>
      family(
        `${name}_seconds`,
        'histogram',
        help,
        keywords.flatMap(([keyword, own]) => histogram(own[field], { keyword })),
      ),
    ),
  ].join('')
}
