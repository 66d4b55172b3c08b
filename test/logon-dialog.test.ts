import { join } from 'node:path'
import { inspect } from 'node:util'
import { connectMaster } from 'tpos'
import { expect, test } from 'vitest'
import { failure, latch, root } from './support/executive.js'
import { authenticate, logOn, relay, served } from './support/network.js'
import { scripted } from './support/store.js'
import { openByHand } from './support/wire.js'

const processors = [scripted, join(root, 'test/fixtures/questions.js')]
const code = (code) => ({ values: { code } })
const RIGHT = code('481516')
const add = [['add', 't', 'a', 1]]
const codeOf = async (promise) => (await failure(promise)).code
const until = (read) => expect.poll(read, { interval: 5, timeout: 10_000 })

test('a terminal in its logon dialog can only answer or leave, and takes its name and conversation at the end', async () => {
  const tp = await served({ processors })
  const options = { user: 'otp', terminal: 'till' }
  const first = await tp.connect(options)
  expect(await first.answer(RIGHT)).toEqual({ reply: ['welcome', new Date(5), 'till'], messages: [], done: true })
  await first.begin('DO', [['ask', 'kept', 'REPLY']])

  const leaver = await tp.logOn({ ...options, force: true })
  await leaver.bye()
  const second = await tp.logOn({ ...options, force: true })
  expect(second.pending).toMatchObject({ reply: 'Code?', logon: true, form: { fields: [{ name: 'code' }] } })
  const tries = [
    second.call('DO', add),
    second.submit('DO', add),
    second.begin('DO', add),
    second.result('x'),
    second.break(),
    second.mailbox().next(),
  ]
  expect(await Promise.all(tries.map(codeOf))).toEqual(tries.map(() => 'FORBIDDEN'))
  expect([await codeOf(second.answer({})), (await second.answer(code('1'))).reply]).toEqual(['INVALID_INPUT', 'Again?'])
  expect([await first.call('ECHO', 1), first.pending.reply]).toEqual([1, 'kept'])

  expect((await second.answer(code('later'))).reply).toBe('Agree?')
  expect([(await second.enter('yes')).done, second.pending.reply]).toEqual([true, 'kept'])
  expect([(await first.closed).code, await tp.table()]).toEqual(['DUPLICATE_USER', {}])
  await second.disconnect()
  const third = await tp.logOn(options)
  await third.answer(code('fresh'))
  expect([third.pending, await third.call('ECHO', 1)]).toEqual([undefined, 1])
})

test('an abort, a refusal, too many answers, a name taken meanwhile and the master each end the dialog', async () => {
  const masterToken = 'the-secret-of-the-master'
  const tp = await served({ processors, masterToken, terminals: { maxLogonTurns: 2 } })
  const start = (terminal) => tp.logOn({ user: 'otp', terminal })
  const endOf = async (terminal, ...answers) => {
    for (const answer of answers) await terminal.answer(answer).catch(() => {})
    const { code, message } = await terminal.closed
    return `${code} ${message}`
  }
  const aborted = await start()
  expect([await codeOf(aborted.answer(code('abort'))), await endOf(aborted)]).toEqual([
    'FORBIDDEN',
    'FORBIDDEN blocked',
  ])
  expect(await endOf(await start(), code('refuse'))).toBe('FORBIDDEN the logon was refused.')
  expect(await endOf(await start(), {}, code('1'))).toContain('within 2 answers')
  const [slow, quick, third] = [await start('t'), await start('t'), await start()]
  await quick.answer(RIGHT)
  expect(await endOf(slow, RIGHT)).toContain('DUPLICATE_USER')
  await connectMaster(tp.url, { token: masterToken }).cancelUser('otp')
  expect(await endOf(third)).toContain('the master')
})

test('the time limit ends a dialog that waits, and one whose answer is running', async () => {
  const tp = await served({ processors, terminals: { logonTimeout: 300 } })
  const [idle, busy] = await Promise.all([1, 2].map(() => tp.logOn({ user: 'otp' })))
  const errors = [await failure(busy.answer(code(latch().file))), await idle.closed]
  expect(errors.map(({ message }) => message)).toEqual(errors.map(() => 'the logon dialog took more than 300 ms.'))
})

test('no frame gets past the dialog, and only a client that was let in is reconnecting, also after a restart', async () => {
  const before = await served({ processors })
  const option = { client: 'c'.repeat(16), place: '', sent: 9 }
  const open = async (tp) => {
    const client = await openByHand(tp.url, { user: 'otp', option })
    return { ...client, greeting: (await client.next())[1] }
  }
  const first = await open(before)
  const verbs = ['call', 'submit', 'result', 'begin', 'break', 'receive', 'ack', 'unread']
  for (const [i, verb] of verbs.entries())
    expect((await first.ask({ n: i + 1, verb, keyword: 'DO', input: add })).error.code).toBe('FORBIDDEN')
  first.socket.send('b0')
  expect((await first.ask({ n: 9, verb: 'answer', prompt: 'other', input: RIGHT })).error.code).toBe('SEND_VIOLATION')
  expect((await first.ask({ n: 1, again: true, verb: 'call', keyword: 'DO', input: add })).farewell).toBe('cancelled')

  const aborted = await open(before)
  const abort = { n: 1, verb: 'answer', prompt: aborted.greeting.pending.prompt, input: code('abort') }
  expect(await aborted.ask(abort)).toMatchObject({ n: 1, error: { code: 'FORBIDDEN', message: 'blocked' } })

  const second = await open(before)
  const answer = { n: 10, verb: 'answer', prompt: first.greeting.pending.prompt, input: RIGHT }
  expect([second.greeting.logon, second.greeting.pending.next, (await second.ask(answer)).error.code]).toEqual([
    true,
    undefined,
    'SEND_VIOLATION',
  ])
  second.send({ ...answer, n: 11, prompt: second.greeting.pending.prompt })
  expect([await second.ask({ n: 12, verb: 'call', keyword: 'ECHO', input: 1 }), await before.table()]).toEqual([
    { n: 12, result: 1 },
    {},
  ])
  second.socket.terminate()
  await before.close()
  const tp = await served({ processors, store: before.store })
  expect((await open(tp)).greeting).toEqual({ pending: null })
  option.client = 'd'.repeat(16)
  expect([(await open(tp)).greeting.logon, inspect(before.logs).includes('481516')]).toEqual([true, false])
})

test('a reconnection uses fresh credentials, and its requests wait for its dialog and then take effect once', async () => {
  const passwords = []
  const tp = await served({
    processors,
    authenticate: (given) => passwords.push(given.password) && authenticate({ ...given, password: 'pw' }),
  })
  const line = await relay(tp.url)
  const shown = []
  let calls = 0
  const password = async () => (++calls === 2 ? Promise.reject(new Error('no vault')) : `pw${calls}`)
  const terminal = await logOn(line.url, { user: 'otp-always', password, onPending: (turn) => shown.push(turn?.reply) })
  await terminal.answer(RIGHT)
  await terminal.begin('DO', [['ask', 'one', 'REPLY']])
  line.swallows = 'replies'
  const outcomes = [terminal.call('DO', add), terminal.answer([...add, ['ask', 'two', 'REPLY']])]
  await until(() => tp.table()).toEqual({ a: 2 })
  Object.assign(line, { swallows: undefined }).cut()
  await until(() => shown).toEqual(['Code?'])
  line.cut()
  await until(() => shown).toEqual(['Code?', undefined, 'Code?'])
  outcomes.push(terminal.call('DO', add))
  await terminal.answer(code('1'))
  expect([await tp.table(), (await terminal.answer(RIGHT)).done]).toEqual([{ a: 2 }, true])
  expect([(await Promise.all(outcomes))[1].reply, await tp.table(), passwords]).toEqual([
    'two',
    { a: 3 },
    ['pw1', 'pw3', 'pw4'],
  ])
  expect((await terminal.answer('x')).reply).toEqual(['x', undefined])

  const refused = [
    { token: () => 5 },
    { token: () => new Promise(() => {}), timeout: 10 },
    { password: () => Promise.reject('no') },
  ]
  expect(await Promise.all(refused.map((options) => codeOf(tp.logOn(options))))).toEqual([
    'BAD_CONFIG',
    'TIMEOUT',
    'NODE_UNREACHABLE',
  ])
})
