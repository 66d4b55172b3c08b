import { spawnSync } from 'node:child_process'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { begin, failure, folder, latch, node, root, start, startWith, tools } from './support/executive.js'
import { served } from './support/network.js'
import { open, scripted } from './support/store.js'

const MiB = 2 ** 20
const whyOf = ({ items }) => items.map(({ keyword, why }) => [keyword, why?.reason])

test('a wait says why: behind which no-pass, and short of how much core', async () => {
  const processors = [
    { module: tools, core: '60MiB' },
    { module: tools, core: '80MiB', prefix: 'large.', bypass: 2 },
  ]
  const tp = await startWith({ processors, core: '100MiB', policy: 'tpos' })
  const { outcome } = await begin(tp, 'AWAIT', null, { timeout: '1m', user: 'ann' })
  const large = failure(tp.call('large.ECHO'))
  await tp.call('ECHO')
  expect((await tp.inspect()).coreQueue.items).toMatchObject([
    { id: 2, bypassesLeft: 1, why: { shortBytes: 40 * MiB } },
  ])
  await tp.call('ECHO')
  const late = failure(tp.call('ECHO', 1, { user: 'bob' }))

  const all = await tp.inspect()
  expect(all).toMatchObject({
    core: { size: 100 * MiB, used: 60 * MiB },
    copies: [{ processor: 'tools', size: 60 * MiB, seats: 64, seated: 1, version: 1 }],
    running: { length: 1, items: [{ id: 1, keyword: 'AWAIT', user: 'ann', copy: all.copies[0].id, why: undefined }] },
    coreQueue: {
      length: 2,
      items: [
        { id: 2, bypassesLeft: 0, why: { reason: 'core', text: expect.stringContaining('40 MiB more than is free') } },
        { id: 5, why: { reason: 'no-pass', behind: 2, text: expect.stringContaining('large.ECHO #2') } },
      ],
    },
  })
  for (const filter of [{ user: 'bob' }, { keyword: 'echo' }, { id: 5 }])
    expect((await tp.inspect(filter)).coreQueue).toMatchObject({ length: 2, items: [{ id: 5 }] })
  expect((await tp.inspect({ limit: 1 })).coreQueue.items).toMatchObject([{ id: 2 }])
  await tp.close({ grace: 0 }).then(() => Promise.all([outcome, large, late]))
})

test('waits for a seat and for a CPU are told apart, in the reasons and in the histograms', async () => {
  const processors = [
    { module: tools, maxCopies: 1 },
    { module: tools, maxCopies: 1, concurrency: 1, prefix: 'one.' },
  ]
  const tp = await startWith({ processors })
  const { file, release } = latch()
  await Promise.all([begin(tp, 'BLOCK', { file }), begin(tp, 'one.BLOCK', { file })])
  const calls = [tp.call('ECHO'), tp.call('one.ECHO')]
  expect(whyOf((await tp.inspect()).coreQueue)).toEqual([
    ['ECHO', 'cpu'],
    ['one.ECHO', 'seat'],
  ])
  await sleep(110)
  release()
  await Promise.all(calls)
  const { ECHO, 'one.ECHO': one, BLOCK } = tp.stats().keywords
  expect([ECHO.coreWait.maxMs, one.cpuWait.maxMs < one.coreWait.maxMs]).toEqual([0, true])
  expect(Math.min(ECHO.cpuWait.maxMs, one.coreWait.p50Ms, BLOCK.run.meanMs)).toBeGreaterThan(100)
  expect(one.coreWait.maxMs + one.cpuWait.maxMs).toBeCloseTo(one.wait.maxMs)
  expect([one.coreWait.buckets.find(([ms]) => ms === 64), one.coreWait.buckets.at(-1)]).toEqual([
    [64, 0],
    [65_536, 1],
  ])
})

test('a wait for a reservation names the record and its holder, and a repeat names the call that has its key', async () => {
  const tp = await open()
  const gate = join(folder(), 'go')
  let pauses = 0
  // It loses twice, and then runs with its record reserved.
  const holder = await new Promise((resolve) => {
    const outcome = tp.run(
      [
        ['increase', 't', 'hot'],
        ['pauseEach', gate],
      ],
      {
        key: 'k',
        async onProgress() {
          if (++pauses === 3) return resolve({ outcome })
          await tp.run([['increase', 't', 'hot']])
          writeFileSync(`${gate}${pauses}`, '')
        },
      },
    )
  })
  const waiting = [
    tp.run([['increase', 't', 'hot']]),
    tp.run(
      [
        ['increase', 't', 'hot'],
        ['pauseEach', gate],
      ],
      { key: 'k' },
    ),
  ]
  await expect
    .poll(async () => (await tp.inspect()).suspended.items.map(({ why }) => why))
    .toMatchObject([
      {
        reason: 'reservation',
        behind: 1,
        record: { table: 't', key: 'hot' },
        text: expect.stringContaining('DO #1 holds'),
      },
      { reason: 'key', behind: 1 },
    ])
  writeFileSync(`${gate}3`, '')
  expect(await Promise.all([holder.outcome, ...waiting])).toEqual([[2], [3], [2]])
})

test('the counts add up, by keyword too', async () => {
  const tp = await served()
  const terminal = await tp.logOn()
  await terminal.begin('DO', [['ask', 'Sure?', 'REPLY']])
  await tp.run([['spawn', 'ECHO', 1]])
  await tp.result((await tp.submit('ECHO')).id)
  await failure(tp.call('SMALL', 'x'.repeat(9000)))
  await failure(
    tp.call(
      'SMALL',
      Array.from({ length: 20 }, () => ['spawn', 'NEST', 17]),
    ),
  )
  await failure(tp.run([['fail', 'no']]))
  const { keywords, ...totals } = tp.stats()
  expect(totals).toMatchObject({
    received: 5,
    committed: 3,
    aborted: 2,
    refused: 1,
    overflows: 2,
    dialogs: 1,
    logons: 1,
    terminals: 1,
  })
  expect(keywords).toMatchObject({
    DO: {
      uses: 3,
      committed: 2,
      aborted: 1,
      active: 0,
      run: { count: 3 },
      commit: { count: 1 },
      priority: 50,
      paused: false,
    },
    ECHO: { uses: 2, committed: 1, active: 0, run: { count: 2 }, commit: { count: 1 } },
    NEST: { committed: 0, aborted: 0, active: 0 },
  })
  expect(totals.cpuMs).toBeGreaterThan(keywords.DO.cpuMs)
  await terminal.disconnect()
  await expect.poll(() => tp.stats().terminals).toBe(0)
})

async function scraped() {
  const tp = await served({
    processors: [scripted, { module: scripted, prefix: 'a"b\\.' }],
    authenticate: ({ token }) => ({ user: 'u', roles: [token] }),
  })
  await tp.call('a"b\\.DO', [['put', 't', 'a', 1]], { user: 'a secret name' })
  await failure(tp.run([['fail', 'no']]))
  await failure(tp.call('MADE_UP'))
  const get = (token) => fetch(`${tp.url}/metrics`, { headers: { authorization: `Bearer ${token}` } })
  return { tp, get, text: await (await get('metrics')).text() }
}

test('metrics need their role, and have no label that a caller chooses', async () => {
  const { tp, get, text } = await scraped()
  expect([(await get('clerk')).status, text]).toEqual([403, tp.metrics()])
  for (const line of [
    'tpos_received_total 2',
    'tpos_refused_total 1',
    'tpos_failures_total{code="THROWN"} 1',
    'tpos_committed_total{keyword="a\\"b\\\\.DO"} 1',
    'tpos_commit_seconds_bucket{keyword="a\\"b\\\\.DO",le="65.536"} 1',
    'tpos_run_seconds_count{keyword="DO"} 1',
  ])
    expect(text.split('\n')).toContain(line)
  expect(text).not.toMatch(/secret|MADE_UP|E_MINE/)
})

test('promtool finds nothing wrong with the metrics', async ({ skip }) => {
  skip(spawnSync('promtool', ['--version']).status !== 0, 'promtool is not installed')
  const { status, stdout, stderr } = spawnSync('promtool', ['check', 'metrics'], {
    input: (await scraped()).text,
    encoding: 'utf8',
  })
  expect([status, stdout + stderr]).toEqual([0, ''])
})

test('diagnostics_channel tells of transactions and copies', async () => {
  const heard = []
  const hear = (message, name) => heard.push([name.slice(5), message])
  for (const name of ['transaction:start', 'transaction:end', 'copy:load', 'copy:end']) {
    subscribe(`tpos:${name}`, hear)
    onTestFinished(() => void unsubscribe(`tpos:${name}`, hear))
  }
  const tp = await start({ maxCopies: 1 })
  await tp.call('ECHO', 1, { user: 'ann', priority: 7 })
  await failure(tp.call('FAULT', { kind: 'exit' }))
  expect(heard).toMatchObject([
    ['copy:load', { processor: 'tools', copy: 1 }],
    ['transaction:start', { id: 1, keyword: 'ECHO', user: 'ann', priority: 7 }],
    ['transaction:end', { id: 1, durationMs: expect.any(Number) }],
    ['transaction:start', { id: 2 }],
    ['transaction:end', { id: 2, error: { code: 'CRASHED' } }],
    ['copy:end', { copy: 1, fault: 'process.exit(3)' }],
  ])
})

test('the end of a transaction says whose it was, and what it cost', async () => {
  const ends = []
  const hear = (message) => ends.push(message)
  subscribe('tpos:transaction:end', hear)
  onTestFinished(() => void unsubscribe('tpos:transaction:end', hear))
  const dir = folder({
    'p.mjs': `export default { name: 'p', keywords: {
      BURN(ms) { for (const end = performance.now() + ms; performance.now() < end; ); } } }`,
  })
  const tp = await startWith({ processors: [{ module: join(dir, 'p.mjs'), maxCopies: 1, concurrency: 1 }] })
  await Promise.all([tp.call('BURN', 40, { group: 'acme' }), tp.call('BURN', 0, { user: 'ann' })])
  expect(ends).toMatchObject([
    { group: 'acme', attempts: 1 },
    { group: 'ann', attempts: 1 },
  ])
  expect(Math.min(ends[0].cpuMs, ends[1].waitMs)).toBeGreaterThan(35)
  expect(ends[1].cpuMs).toBeLessThan(ends[1].waitMs)
})

test('spans lead from the caller through the thread to the commit, and on to a job that runs after a restart', async () => {
  const dir = folder({
    'sdk.mjs': `import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node'
      export const exporter = new InMemorySpanExporter()
      new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register()`,
    'p.mjs': `import { trace } from '@opentelemetry/api'
      import './sdk.mjs'
      export default { name: 'p', keywords: {
        async ORDER(_, tx) {
          await tx.spawn('PRICE')
          tx.submit('MAIL', null, { key: 'k', delay: 200 })
          return [tx.traceparent, trace.getTracer('mine').startSpan('mine').parentSpanContext.spanId]
        },
        STATE: (_, tx) => tx.tracestate,
        PRICE() {}, MAIL() {}, FAIL: (_, tx) => tx.abort('no') } }`,
    'main.mjs': `import { SpanKind, trace } from '@opentelemetry/api'
      import { createExecutive } from 'tpos'
      import { exporter } from './sdk.mjs'
      const start = () => createExecutive({ processors: ['./p.mjs'], store: 'a.db', anonymous: true })
      let tp = await start()
      const inside = await trace.getTracer('app').startActiveSpan('request', (span) => tp.call('ORDER').finally(() => span.end()))
      await tp.close()
      tp = await start()
      await tp.result((await tp.submit('MAIL', null, { key: 'k' })).id)
      const headers = { traceparent: '00-${'a'.repeat(32)}-${'b'.repeat(16)}-01', tracestate: 'vendor=1' }
      const post = async (path) => (await tp.fetch(new Request('http://localhost' + path, { method: 'POST', headers }))).json()
      await post('/call/FAIL')
      const state = await tp.result((await post('/submit/STATE')).id)
      await tp.close()
      const spans = exporter.getFinishedSpans().map((span) => ({ ...span.spanContext(), name: span.name, parent: span.parentSpanContext?.spanId, error: span.attributes['error.type'], kind: SpanKind[span.kind], attributes: span.attributes, links: span.links.map(({ context }) => context.spanId) }))
      console.log(JSON.stringify({ inside, state, spans }))`,
  })
  symlinkSync(join(root, 'node_modules/@opentelemetry'), join(dir, 'node_modules/@opentelemetry'), 'junction')
  const { stdout, stderr } = await node(['main.mjs'], { cwd: dir })
  const { inside, state, spans } = JSON.parse(stdout || stderr)
  const pathOf = ({ name, parent }) => {
    const above = spans.find(({ spanId }) => spanId === parent)
    return above ? `${pathOf(above)} ${name}` : name
  }
  const below = (path, ...names) => [path, ...names.map((name) => `${path} ${name}`)]
  expect(spans.map(pathOf).sort()).toEqual(
    [
      'request',
      'submit MAIL',
      ...below('request ORDER', 'wait', 'run', 'commit'),
      ...below('request ORDER run PRICE', 'wait', 'run'),
      ...below('request ORDER run MAIL', 'wait', 'run', 'commit'),
      ...below('FAIL', 'wait', 'run'),
      'submit STATE',
      ...below('STATE', 'wait', 'run', 'commit'),
    ].sort(),
  )
  const { traceId, spanId } = spans.find((span) => pathOf(span) === 'request ORDER run')
  expect(inside).toEqual([`00-${traceId}-${spanId}-01`, spanId])
  expect(spans.find(({ name }) => name === 'FAIL')).toMatchObject({
    traceId: 'a'.repeat(32),
    parent: 'b'.repeat(16),
    error: 'ABORTED',
    kind: 'SERVER',
  })
  const [sent, processed] = ['submit STATE', 'STATE'].map((name) => spans.find((span) => span.name === name))
  expect([state, sent.kind, sent.parent]).toEqual(['vendor=1', 'PRODUCER', 'b'.repeat(16)])
  expect(processed).toMatchObject({
    kind: 'CONSUMER',
    links: [sent.spanId],
    attributes: {
      'messaging.system': 'tpos',
      'messaging.operation.type': 'process',
      'messaging.destination.name': 'STATE',
      'messaging.message.id': sent.attributes['messaging.message.id'],
    },
  })
})
