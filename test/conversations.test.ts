import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { inspect } from 'node:util'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { failure, latch, root } from './support/executive.js'
import { logOn, relay, served } from './support/network.js'
import { newSchema } from './support/postgres.js'
import './support/seed.js'
import { newStore, scripted, sql } from './support/store.js'
import { openByHand } from './support/wire.js'

const processors = [scripted, join(root, 'test/fixtures/questions.js')]
const ask = (prompt) => ['ask', prompt, 'REPLY', prompt]
const codeOf = async (promise) => (await failure(promise)).code
const until = (read) => expect.poll(read, { interval: 5, timeout: 10_000 })

/** Leaves a turn paused, as a page that is reloaded does. */
const leave = (terminal, start) =>
  new Promise((resolve) => start({ onProgress: () => resolve(terminal.disconnect()) }).catch(() => {}))

test('an answer goes only to the turn that the application was last given', async () => {
  const tp = await served()
  const { file, release } = latch()
  const first = await tp.logOn()
  await first.begin('DO', [ask('account')])
  await leave(first, (options) => first.answer([['pause', file], ask('amount')], options))
  const blind = await tp.logOn()
  expect(blind.pending).toBeUndefined()
  release()
  await until(async () => (await failure(blind.answer('90210'))).message).toContain('not the one that was last shown')
  expect([await codeOf(blind.enter('echo')), blind.pending.reply]).toEqual(['SEND_VIOLATION', 'amount'])
  expect((await blind.answer(5)).reply).toEqual([5, 'amount'])

  const shown = []
  const failing = latch()
  await blind.begin('DO', [ask('again')])
  await leave(blind, (options) =>
    blind.answer(
      [
        ['pause', failing.file],
        ['fail', 'no'],
      ],
      options,
    ),
  )
  const page = await tp.logOn({ onPending: (turn) => shown.push(turn?.reply) })
  failing.release()
  await until(() => shown).toEqual(['again'])
  expect([(await page.enter('x')).reply, shown]).toEqual([['x', 'again'], ['again']])
})

test('a prompt that is deleted from the store gets a clear error, and the next line is a keyword', async () => {
  const tp = await served()
  const terminal = await tp.logOn()
  await terminal.begin('DO', [ask('one')])
  await terminal.call('DO', [['add', 't', 'a', 1]])
  sql(tp.store, 'DELETE FROM conversations')
  expect(await failure(terminal.enter('x'))).toMatchObject({
    code: 'SEND_VIOLATION',
    message: expect.stringContaining('cancelled by the master'),
  })
  expect((await terminal.enter('echo 1')).reply).toBe('1')
})

test.each(['SQLite', 'two nodes'])('on %s, an abandoned turn or step commits, and does not ask', async (kind) => {
  const store = kind === 'SQLite' ? newStore() : newSchema()
  const tp = await served({ store })
  const other = kind === 'SQLite' ? tp : await served({ store })
  const usesSql = kind === 'SQLite' ? [] : [['query', 'SELECT 1']]
  const shapes = {
    unit: (rest) => rest,
    step: (rest) => [['next', 'DO', rest]],
    sql: (rest) => [['next', 'DO', [...usesSql, ...rest]]],
    later: ([pause, ...rest]) => [['next', 'DO', [pause, ['next', 'DO', rest]]]],
    ending: (rest) => [['next', 'DO', rest.slice(0, -1)]],
  }
  for (const [name, shape] of Object.entries(shapes)) {
    const { file, release } = latch()
    const first = await tp.logOn({ terminal: name })
    await leave(first, (options) =>
      first.begin('DO', shape([['pause', file], ['add', 't', name, 1], ask('Delete?')]), options),
    )
    const second = await other.logOn({ terminal: name })
    await second.begin('DO', [ask('Receipt?')])
    release()
    await until(async () => (await tp.table())[name]).toBe(1)
    expect([name, (await second.answer('yes')).reply]).toEqual([name, ['yes', 'Receipt?']])
  }
})

test('a break cancels a step that an earlier run of the server left, and a step that is left alone asks', async () => {
  const before = await served()
  await before.run([['add', 't', 'a', 1]])
  const later = (after) => [['next', 'DO', [ask('late')], { after }]]
  for (const [user, after] of [
    ['ann', '1h'],
    ['bob', 500],
  ])
    (await before.logOn({ user, reconnect: 0 })).begin('DO', later(after)).catch(() => {})
  await until(() => sql(before.store, 'SELECT keyword FROM conversations').length).toBe(2)
  await before.close({ grace: 0 })
  const tp = await served({ store: before.store })
  const [ann, bob] = [await tp.logOn(), await tp.logOn({ user: 'bob' })]
  await ann.break()
  await until(() => bob.pending?.reply).toBe('late')
  expect([await tp.jobs({ status: 'cancelled' }), sql(tp.store, 'SELECT keyword FROM conversations')]).toMatchObject([
    [{ user: 'ann' }],
    [{ keyword: 'REPLY' }],
  ])
})

test('a form is checked after a restart, and its password reaches no log, error or file', async () => {
  const store = newStore()
  const trace = join(dirname(store), 'trace')
  const before = await served({ processors, store, trace })
  const { form } = await (await before.logOn({ reconnect: 0 })).begin('FORM')
  await before.close()
  const tp = await served({ processors, store, trace })
  const line = await relay(tp.url)
  const terminal = await logOn(line.url)
  const pin = 'hunter-7391'
  expect([terminal.pending.form, form.fields.map(({ type }) => type)]).toEqual([form, ['password', 'number', 'text']])
  const unfit = await failure(terminal.answer({ action: 'no', values: { count: pin, branch: 'south', x: 1 } }))
  expect([unfit.code, unfit.issues.map(({ path }) => path.at(-1))]).toEqual([
    'INVALID_INPUT',
    ['action', 'pin', 'count', 'branch', 'x'],
  ])
  const errors = [unfit, await failure(terminal.enter(pin))]
  for (const count of [2, 3, 5, 6]) errors.push(await failure(terminal.answer({ values: { pin, count } })))
  expect(errors.map(({ code }) => code)).toEqual([
    'INVALID_INPUT',
    'INVALID_INPUT',
    undefined,
    'E_MINE',
    undefined,
    'CRASHED',
  ])

  line.swallows = 'replies'
  const resent = terminal.answer({ action: 'ok', values: { pin } })
  await until(() => tp.table()).toEqual({ filled: 1 })
  Object.assign(line, { swallows: undefined }).cut()
  expect((await resent).reply).toEqual([['ok', pin.length, 1, 'north']])
  await terminal.begin('FORM')
  errors.push(await failure(terminal.answer({ values: { pin, count: 4 } })))
  expect([errors.at(-1).code, terminal.pending]).toEqual(['ABORTED', undefined])

  await terminal.begin('FORM')
  expect(await codeOf(terminal.answer({ values: { pin: 'A', count: 4 } }))).toBe('ABORTED')

  const garbled = await openByHand(tp.url, { user: 'bob', option: { client: 'c'.repeat(16) } })
  garbled.socket.send(`r{"n":1,"pin":${pin}}`)
  await once(garbled.socket, 'close')
  await tp.close()
  const files = readdirSync(dirname(store)).filter((name) => name !== 'node_modules')
  const written = files.map((name) => readFileSync(join(dirname(store), name), 'latin1')).join()
  const told = inspect([errors, tp.logs], { depth: 10, maxArrayLength: null })
  expect([written.includes('Sign in'), told.includes('$ABORT'), told.includes('bad pin')]).toEqual([true, true, true])
  expect([written.includes('hunter'), told.match(/.*hunter.*/g)]).toEqual([false, null])
})

const pace = fc.record({
  slowMs: fc.constantFrom(0, 0, 30),
  stepMs: fc.constantFrom(undefined, undefined, 0, 30),
  ends: fc.nat(5).map((n) => n === 0),
})
const move = fc.record({
  kind: fc.constantFrom(
    'begin',
    'begin',
    'answer',
    'answer',
    'answer',
    'reload',
    'reload',
    'force',
    'break',
    'look',
    'answer',
  ),
  pace,
  waitMs: fc.constantFrom(0, 10, 40, Infinity),
})

/** The troubles begin when a page is reloaded in the middle of a turn, which single moves seldom line up to do. */
const reloadInTurn = fc.tuple(move, fc.constantFrom('begin', 'answer'), move).map(([first, kind, second]) => [
  { kind, pace: { ...first.pace, slowMs: 30 }, waitMs: 10 },
  { kind: 'reload', waitMs: second.waitMs },
])
const plan = fc
  .array(fc.oneof({ arbitrary: fc.tuple(move), weight: 3 }, reloadInTurn), { minLength: 6, maxLength: 12, size: 'max' })
  .map((groups) => groups.flat())

/**
 * One user's moves. The model is what the user knows: the question on the screen, the latest conversation that is
 * known to have begun, and the answers that are known to have been taken.
 */
async function play(tp, user, moves, hasListener) {
  const model = { screen: undefined, latest: -1, taken: [], mayCancel: false }
  const show = (turn) => {
    model.screen = turn && !turn.done ? turn.reply : undefined
    if (model.screen && Number.parseInt(model.screen, 10) < model.latest)
      faults.push(`${model.screen} came after ${model.latest}`)
  }
  const faults = []
  const turns = []
  let terminal = null
  async function connect(force) {
    const onPending = (turn) => opened === terminal && show(turn)
    const opened = await tp.logOn({ user, terminal: 'till', force, ...(hasListener && { onPending }) })
    terminal = opened
    show(opened.pending)
  }
  await connect(false)
  show(await terminal.begin('START', { conversation: -1 }))
  for (const [id, { kind, pace, waitMs }] of moves.entries()) {
    if (kind === 'look') show(terminal.pending)
    else if (kind === 'reload') await terminal.disconnect().then(() => connect(false))
    else if (kind === 'force') await connect(true)
    else if (kind === 'break') await terminal.break()
    else {
      const own = terminal
      const sent =
        kind === 'begin'
          ? own.begin('START', { ...pace, conversation: id })
          : own.answer({ ...pace, id, seen: model.screen })
      const returned = (turn) => {
        if (kind === 'answer') model.taken.push(String(id))
        if (own !== terminal) return
        if (kind === 'begin') model.latest = id
        show(turn)
      }
      const refused = ({ code }) =>
        ['SEND_VIOLATION', 'IN_DOUBT', 'CANCELLED', 'CONFLICT'].includes(code) || faults.push(code)
      turns.push(sent.then(returned, refused))
      await (waitMs === Infinity ? turns.at(-1) : Promise.race([turns.at(-1), sleep(waitMs)]))
    }
    // The user thinks, while what an earlier logon left may ask.
    if (kind === 'reload' && waitMs > 0) await sleep(Math.min(2 * waitMs, 100))
    model.mayCancel ||= kind === 'force' || kind === 'break'
  }
  await Promise.all(turns)
  return { ...model, user, faults, terminal }
}

test.each(['SQLite', 'PostgreSQL'])(
  'on %s, through reloads, forced logons, breaks and slow steps, every answer reaches the question that was seen',
  async (kind) => {
    const tp = await served({ processors, store: kind === 'SQLite' ? newStore() : newSchema() })
    const plans = fc.sample(plan, { numRuns: 40 })
    const users = []
    for (let from = 0; from < plans.length; from += 20)
      users.push(
        ...(await Promise.all(
          plans.slice(from, from + 20).map((moves, i) => play(tp, `u${from + i}`, moves, i % 2 === 0)),
        )),
      )
    const unended = async () =>
      (await Promise.all(['waiting', 'delayed', 'running'].map((status) => tp.jobs({ status })))).flat()
    await until(async () => [tp.stats().active, await unended()]).toEqual([0, []])
    const steps = await tp.table('steps')
    let answered = 0
    for (const { user, faults, taken, mayCancel, terminal } of users) {
      const answers = await tp.table(`answers_${user}`)
      const questions = Object.values(answers).map(([, question]) => question)
      expect([user, faults, Object.values(answers).map(([seen]) => seen)]).toEqual([user, [], questions])
      expect([user, new Set(questions).size, taken.filter((id) => !answers[id])]).toEqual([user, questions.length, []])
      if (!mayCancel) expect([user, steps[user] ?? 0]).toEqual([user, 0])
      await terminal.call('ECHO')
      const { pending } = terminal
      await terminal.disconnect()
      expect([user, (await tp.connect({ user, terminal: 'till' })).pending]).toEqual([user, pending])
      answered += questions.length
    }
    expect(answered).toBeGreaterThan(15)
    expect(await tp.jobs({ status: 'failed' })).toEqual([])
  },
)
