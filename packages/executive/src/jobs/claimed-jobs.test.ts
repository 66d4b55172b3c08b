import { TposError } from '@tpos/protocol'
import { expect, test, vi } from 'vitest'
import { settle } from '../../test/manual-time.js'
import { Requests } from '../../test/requests.js'
import { createRig } from '../../test/rig.js'
import { ClaimedJobs } from './claimed-jobs.js'
import { StartMarks } from './start-marks.js'
import { TryRecords } from './try-records.js'

const JOB = {
  id: 'j1',
  keyword: 'WORK',
  priority: 50,
  input: '',
  state: '',
  terms: '',
  steps: 0,
  lease: 3,
  tries: 0,
  crashes: 0,
}
const KEYWORDS = { WORK: { retries: 2, backoff: 100 }, ONCE: { rerun: false } }
const ours = (code: string): TposError => new TposError(code, 'trouble.')

function createJobs() {
  const rig = createRig({ keywords: KEYWORDS })
  const commits = new Requests()
  const claimer = {
    survey() {},
    admitted() {},
    left() {},
    ended() {},
    limitEased() {},
    queued: vi.fn(),
    pause: vi.fn(),
  }
  const resultWaiters = { originOf() {}, hasCallFor: () => false, ended: vi.fn(), postponed() {}, refresh: vi.fn() }
  const needs = { ...rig, commits, claimer, resultWaiters, onceEffects: { untilSettled() {} } }
  const others = { tryRecords: new TryRecords(needs), progress: { flush() {} }, jobLimits: { report() {} } }
  const claimedJobs = new ClaimedJobs({ ...needs, ...others })
  return {
    ...{ ...rig, commits, claimer, resultWaiters, claimedJobs, startMarks: new StartMarks(needs) },
    /** Claims a job and starts its handler. */
    start(job = {}) {
      claimedJobs.admit({ ...JOB, ...job })
      rig.startAll()
      return rig.admitted.at(-1)
    },
    changes: () => commits.questions.map(({ change }) => change),
  }
}

test.each([
  ['a first error is retried after the backoff', 0, new Error('no'), { to: 'retry', delayMs: 100 }],
  ['a second error is retried after twice the backoff', 1, new Error('no'), { to: 'retry', delayMs: 200 }],
  ['an error on the last try fails the job', 2, new Error('no'), { to: 'failed' }],
  ['a timeout costs a try', 0, ours('TIMEOUT'), { to: 'retry' }],
  ['`tx.abort` fails the job at once', 0, ours('ABORTED'), { to: 'failed' }],
  ['invalid input fails the job at once', 0, ours('INVALID_INPUT'), { to: 'failed' }],
  ['a close costs no try', 2, ours('CLOSED'), { to: 'released' }],
  ['trouble with the store costs no try', 2, ours('STORE_FAILED'), { to: 'released' }],
  ['a processor that does not load costs no try', 2, ours('LOAD_FAILED'), { to: 'released' }],
])('%s', (_, tries, error, change) => {
  const jobs = createJobs()
  jobs.terminator.fail(jobs.start({ tries }), error)
  expect(jobs.changes()).toMatchObject([{ id: 'j1', lease: 3, ...change }])
})

test("a handler that throws an error with one of the executive's codes still uses a try", () => {
  const jobs = createJobs()
  jobs.terminator.fail(Object.assign(jobs.start(), { hasThrown: true }), ours('STORE_FAILED'))
  expect(jobs.changes()).toMatchObject([{ to: 'retry' }])
})

test('claims pause after trouble with the store, but not for a close', () => {
  const jobs = createJobs()
  jobs.terminator.fail(jobs.start(), ours('CLOSED'))
  expect(jobs.claimer.pause).not.toHaveBeenCalled()
  jobs.terminator.fail(jobs.start({ id: 'j2' }), ours('STORE_FAILED'))
  expect(jobs.claimer.pause).toHaveBeenCalledOnce()
})

test('a job with `rerun: false` is released before its start mark, and fails after', async () => {
  const jobs = createJobs()
  const marked = jobs.start({ keyword: 'ONCE' })
  void jobs.startMarks.mark(marked)
  await jobs.commits.answer('committed')
  jobs.terminator.abort(jobs.start({ id: 'j2', keyword: 'ONCE' }), ours('CLOSED'))
  jobs.terminator.abort(marked, ours('CLOSED'))
  expect(jobs.changes()).toMatchObject([
    { id: 'j2', to: 'released' },
    { id: 'j1', to: 'failed', outcome: expect.stringContaining('INTERRUPTED') },
  ])
})

test('a failure is offered to the store until the store takes it, and only then is anyone told', async () => {
  const jobs = createJobs()
  jobs.terminator.fail(jobs.start({ tries: 2 }), new Error('no'))
  await jobs.commits.fail(ours('STORE_FAILED'))
  expect([jobs.claimedJobs.holds('j1'), jobs.resultWaiters.ended.mock.calls]).toEqual([true, []])
  jobs.time.advance(50)
  await settle()
  await jobs.commits.answer('committed')
  expect(jobs.resultWaiters.ended.mock.calls).toMatchObject([[{ id: 'j1', status: 'failed' }]])
  expect(jobs.claimedJobs.outstanding.count).toBe(0)
})

test('if the lease is lost, the waiters ask the store and do not hear of this failure', async () => {
  const jobs = createJobs()
  jobs.terminator.fail(jobs.start({ tries: 2 }), new Error('no'))
  await jobs.commits.answer('superseded')
  expect([jobs.resultWaiters.ended.mock.calls, jobs.resultWaiters.refresh.mock.calls]).toEqual([[], [['j1']]])
})

test('closing gives back the jobs that have not started, and lets the others finish', () => {
  const jobs = createJobs()
  jobs.start()
  jobs.claimedJobs.admit({ ...JOB, id: 'j2' })
  jobs.closing.closesAt = Infinity
  jobs.claimedJobs.giveBack()
  expect(jobs.changes()).toMatchObject([{ id: 'j2', to: 'released' }])
})

test('a job whose keyword a reload has removed goes back to the store', () => {
  const jobs = createJobs()
  jobs.claimedJobs.admit({ ...JOB, keyword: 'GONE' })
  expect(jobs.changes()).toMatchObject([{ to: 'released' }])
})
