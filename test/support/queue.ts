import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createExecutive } from 'tpos'
import { testProcessor } from 'tpos/testing'
import { afterAll, beforeAll, expect, vi } from 'vitest'
import processor from '../fixtures/queue.js'
import { folder, root, startWith } from './executive.js'
import { newSchema } from './postgres.js'
import { newStore } from './store.js'

export const queue = join(root, 'test/fixtures/queue.js')
export const HOSTS = ['sqlite', 'postgres', 'harness']
export const STORES = { sqlite: newStore, postgres: () => newSchema('lease=2s') }

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 })

/** An executive for one test. */
export const openQueue = (store, settings = {}, options = {}) =>
  startWith({ processors: [{ module: queue, ...settings }], store, ...options })

/** An executive that the tests of one `describe` share. */
export function sharedQueue(host) {
  const tp = {}
  let dir = ''
  beforeAll(async () => {
    dir = mkdtempSync(join(tmpdir(), 'tpos-test-'))
    const logs = []
    const keep = (level) => (fields, message) => logs.push({ level, message, fields })
    const logger = Object.fromEntries(['debug', 'info', 'warn', 'error'].map((level) => [level, keep(level)]))
    const store = host === 'postgres' ? newSchema() : join(dir, 'tpos.db')
    const options = { processors: [queue], store, logger, cpus: 2, core: '1GiB' }
    Object.assign(
      tp,
      host === 'harness' ? await testProcessor(processor) : { ...(await createExecutive(options)), logs },
    )
  })
  afterAll(async () => {
    await tp.close({ grace: 0 })
    rmSync(dir, { recursive: true })
    expect(tp.logs.filter(({ level }) => level === 'error')).toEqual([])
  })
  return tp
}

/** The file in which handlers note what they do. */
export function journal() {
  const log = join(folder(), 'log')
  const all = () =>
    existsSync(log)
      ? readFileSync(log, 'utf8')
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line))
      : []
  const of = (event) => all().filter((entry) => entry.event === event)
  return {
    log,
    of,
    started: () => of('start').map(({ tag }) => tag),
    reached: (event, count = 1) => eventually(() => expect(of(event).length).toBeGreaterThanOrEqual(count)),
    /** The most handlers that ran at once, of those that fit. */
    peak(fits = (_) => true) {
      let running = 0
      const counts = all()
        .filter(fits)
        .map(({ event }) => (event === 'start' ? ++running : --running))
      return Math.max(...counts)
    },
    /** The most starts in any window of this length. */
    busiest(ms) {
      const times = of('start').map(({ at }) => at)
      return Math.max(...times.map((from) => times.filter((at) => at >= from && at < from + ms).length))
    },
  }
}

export const range = (length) => Array.from({ length }, (_, i) => i)
export const resultsOf = async (tp, submissions) =>
  Promise.all((await Promise.all(submissions)).map(({ id }) => tp.result(id)))
