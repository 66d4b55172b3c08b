import { once } from 'node:events'
import { context, SpanKind, trace } from '@opentelemetry/api'
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { failure } from './support/executive.js'
import { logOn, served } from './support/network.js'
import { framesOf, openByHand } from './support/wire.js'

const client = '8f14e45fceea167a5a36dedd'

function traced() {
  const exporter = new InMemorySpanExporter()
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register()
  onTestFinished(() => {
    trace.disable()
    context.disable()
  })
  const inSpan = (work) =>
    trace.getTracer('app').startActiveSpan('page', (span) => work().then(() => span.spanContext()))
  return { exporter, inSpan }
}

test('the frames of the first release get the replies that the wire format describes', async () => {
  const tp = await served()
  const { opened, next, send, ask, socket } = await openByHand(tp.url, { user: 'ann', option: { client, sent: 0 } })
  expect([opened, await next()]).toMatchObject([
    ['a', { option: { place: '', maxCalls: 1024 } }],
    ['r', { pending: null }],
  ])
  const run = (n, input, verb = 'call') => ({ n, verb, keyword: 'DO', input })
  expect(await ask({ n: 1, verb: 'call', keyword: 'ECHO' })).toEqual({ n: 1 })
  expect((await ask(run(2, [['raise', 'text']]))).error).toEqual({
    name: 'Error',
    message: 'text',
    transaction: expect.any(Number),
  })
  const { result } = await ask(run(3, [['ask', 'Sure?', 'REPLY', 1]], 'begin'))
  expect(result).toEqual({ reply: 'Sure?', messages: [], prompt: expect.any(String) })
  const answer = { n: 4, verb: 'answer', prompt: result.prompt, input: 'yes' }
  const done = { n: 4, result: { reply: ['yes', 1], messages: [] } }
  expect([await ask(answer), await ask({ ...answer, again: true })]).toEqual([done, done])
  send({ got: [1, 2, 3, 4], low: 5 })
  expect(await ask({ ...answer, n: 5 })).toMatchObject({ error: { code: 'SEND_VIOLATION' }, pending: null })

  const hang = (n) =>
    ask({
      ...run(n, [
        ['progress', 1],
        ['sleep', '1h'],
      ]),
      progress: true,
    })
  expect(await hang(6)).toEqual({ n: 6, progress: [1] })
  socket.send('b0')
  expect(await next()).toMatchObject(['r', { n: 6, error: { code: 'CANCELLED' } }])
  await hang(7)
  send({ n: 8, verb: 'break' })
  const replies = [(await next())[1], (await next())[1]].sort((a, b) => a.n - b.n)
  expect([replies, await ask({ n: 9, verb: 'bye' })]).toMatchObject([
    [{ error: { code: 'CANCELLED' } }, { n: 8 }],
    { n: 9 },
  ])
})

test('null stands for an optional field that is not set, and is a value as an input', async () => {
  const tp = await served()
  const option = { client, terminal: null, force: null, place: null, sent: null }
  const { ask } = await openByHand(tp.url, {
    user: 'ann',
    token: null,
    path: { mode: 'simultaneous', window: null },
    option,
  })
  const unset = Object.fromEntries(
    ['key', 'priority', 'timeout', 'delay', 'prompt', 'id', 'progress', 'again', 'cancel', 'got', 'traceparent'].map(
      (name) => [name, null],
    ),
  )
  expect(await ask({ n: 1, verb: 'call', keyword: 'ECHO', input: null, ...unset })).toEqual({ n: 1, result: null })
})

test('the client sends a server of the first release no field that it would refuse', async () => {
  const { inSpan } = traced()
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 })
  await once(server, 'listening')
  onTestFinished(() => void server.close())
  const heard = []
  server.on('connection', async (socket) => {
    for await (const frame of framesOf(socket)) {
      if (frame[0] === 's') return socket.close()
      const record = JSON.parse(frame.slice(1))
      heard.push(Object.keys(record.option ?? record))
      if (frame[0] === 'o')
        socket.send(
          `a{"path":{"mode":"simultaneous","code":"value","maxSend":16777216,"maxReceive":16777216,"window":256},"option":{"place":"","maxCalls":1024}}\nr{"pending":null}`,
        )
      else if (record.n) socket.send(`r{"n":${record.n},"result":1}`)
    }
  })
  const terminal = await logOn(`http://127.0.0.1:${server.address().port}`, { reconnect: 0 })
  await inSpan(() => terminal.call('ECHO', 1))
  expect([heard[0].filter((name) => !['terminal', 'force', 'place'].includes(name)), heard[1]]).toEqual([
    ['client', 'sent'],
    ['n', 'verb', 'keyword', 'input'],
  ])
})

test("a terminal's span, name, group and context reach its calls, steps and jobs, and its errors name their transaction", async () => {
  const { exporter, inSpan } = traced()
  const tp = await served({ authenticate: ({ user, terminal }) => ({ user, group: 'acme', context: { terminal } }) })
  const terminal = await tp.logOn({ terminal: 'till' })
  const read = ['terminal', 'group', 'context'].map((name) => ['read', name])
  const seen = []
  const { traceId, spanId } = await inSpan(async () => {
    seen.push(await terminal.call('DO', read), ...(await terminal.call('DO', [['spawn', 'DO', read]])))
    await terminal.begin('DO', [['next', 'DO', [['ask', '?', 'REPLY']]]])
    seen.push((await terminal.answer([['next', 'DO', read]])).reply)
    seen.push(await terminal.result((await terminal.submit('DO', read)).id))
  })
  expect(seen).toEqual([1, 2, 3, 4].map(() => ['till', 'acme', { terminal: 'till' }]))
  const spans = exporter.getFinishedSpans()
  expect(new Set(spans.map((span) => span.spanContext().traceId))).toEqual(new Set([traceId]))
  expect(spans.filter(({ kind }) => kind === SpanKind.SERVER).map((span) => span.parentSpanContext.spanId)).toEqual(
    [1, 2, 3, 4].map(() => spanId),
  )

  const error = await failure(terminal.call('DO', [['next', 'DO', [['fail', 'no']]]]))
  expect([error.committedSteps, error.transaction]).toEqual([1, tp.logs.at(-1).tx])
  expect(error.transaction).toBeGreaterThan(0)
})
