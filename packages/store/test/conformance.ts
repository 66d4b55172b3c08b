import { expect, test } from 'vitest'
import { ABSENT, readScan, recordId, restoreError } from '../src/index.js'
import { claim, find, ids, job, keyed, opener } from './driving.js'

const id = (key, table = 't') => recordId(table, key)
const scan = (options, table = 't') => ({ ...readScan(table, options), maxBytes: 1e6 })
const values = async (store, ...keys) => (await store.read(keys.map((key) => id(key)))).answers

/**
 * What every store must do. `newPlace` gives a function that makes a store on one empty place.
 * With `isDurable`, a store that is made there after another has closed has all its data.
 */
export function conformance(newPlace, { isDurable }) {
  const open = opener(newPlace)

  test('writes, deletes and adds take effect in order', async () => {
    const store = await open()
    const units = [
      [id('a'), '1', id('b'), '"x"', id('a', 'u'), '9'],
      [id('a'), 2, id('c'), -3],
      [id('b'), ABSENT, id('a'), 4],
    ]
    expect(await store.commit(units.map((writes) => ({ writes })))).toEqual(Array(3).fill('committed'))
    expect(await values(store, 'a', 'b', 'c')).toEqual(['7', ABSENT, '-3'])
  })

  test('a scan goes by UTF-8 bytes, within its table, bounds and size', async () => {
    const store = await open()
    const keys = ['', '"\\\n', 'B', 'a', 'ab', 'é', '\uffff', '😀']
    await store.commit([{ writes: [...keys.toReversed().flatMap((key) => [id(key), '[0]']), id('a', 't2'), '0'] }])
    const { answers } = await store.read([
      scan(),
      scan({ from: 'a', to: 'é' }),
      scan({ reverse: true, limit: 2 }),
      scan({ prefix: 'z' }),
      { ...scan(), maxBytes: 20 },
    ])
    expect(answers.map(({ text }) => text && JSON.parse(text).map(([key]) => key))).toEqual([
      keys,
      ['a', 'ab'],
      ['😀', '\uffff'],
      [],
      undefined,
    ])
  })

  test('a unit commits only if all that it saw still holds, also within one group', async () => {
    const store = await open()
    const before = await store.read([scan({ prefix: 'a' }), scan({ prefix: 'z' })])
    const seen = [
      { reads: [id('a'), ABSENT] },
      { scans: [[scan({ prefix: 'a' }), before.answers[0].digest]] },
      { reads: [id('b'), ABSENT], scans: [[scan({ prefix: 'z' }), before.answers[1].digest]] },
    ]
    expect(await store.check(seen)).toEqual([true, true, true])
    const units = [
      { writes: [id('a'), '1'] },
      ...seen.map((unit, i) => ({ ...unit, writes: [id(`${i}`), '1'], submits: [job(`j${i}`)] })),
    ]
    expect(await store.commit(units)).toEqual(['committed', 'conflict', 'conflict', 'committed'])
    expect([await store.check(seen), await values(store, '0', '1', '2'), ids(await claim(store))]).toEqual([
      [false, false, true],
      [ABSENT, ABSENT, '1'],
      ['j2'],
    ])
    expect((await store.read([])).stamp).not.toBe(before.stamp)
  })

  test('a unit that is refused leaves nothing, and its neighbours commit', async () => {
    const store = await open()
    const verdicts = await store.commit([
      { writes: [id('text'), '"1"', id('full'), `${2 ** 53 - 1}`], submits: [keyed('k')] },
      { writes: [id('a'), '1', id('text'), 1], submits: [job('a')] },
      { writes: [id('b'), '1', id('full'), 1] },
      { writes: [id('c'), '1'], submits: [job('c'), keyed('k', 'other')] },
      { writes: [id('d'), '1'], begins: keyed('k') },
      { writes: [id('e'), '1'], submits: [keyed('k'), keyed('e'), keyed('e')] },
    ])
    expect(verdicts.map((verdict) => verdict.code ?? verdict)).toEqual([
      'committed',
      'BAD_VALUE',
      'BAD_VALUE',
      'KEY_REUSED',
      'superseded',
      'committed',
    ])
    expect([(await values(store, ...'abcde')).join(), ids(await claim(store))]).toEqual([',,,,1', ['k', 'e']])
  })

  test('a large read is answered in part', async () => {
    const store = await open()
    await store.commit([{ writes: [id('a'), JSON.stringify('x'.repeat(4e6))] }])
    const { length } = await values(store, ...Array(100).fill('a'))
    expect(length > 0 && length < 100).toBe(true)
  })

  test('jobs are claimed once, by lane, oldest first, within a count and a size', async () => {
    const store = await open()
    const jobs = [
      job('urgent', { priority: 90 }),
      job('other', { keyword: 'L' }),
      ...[...'edcba'].map((name) => job(name, { input: '12345' })),
    ]
    await store.commit([{ submits: [...jobs, job('later', { delayMs: 60_000 })] }])
    const { lanes, dueInMs } = await store.survey()
    expect(lanes.map(({ keyword, priority }) => keyword + priority).sort()).toEqual(['K50', 'K90', 'L50'])
    expect([dueInMs > 50_000 && dueInMs < 61_000, await store.census()]).toEqual([
      true,
      [
        ['K', 7],
        ['L', 1],
      ],
    ])
    const claims = await Promise.all([{ limit: 1 }, { bytes: 6 }, {}, {}].map((limits) => claim(store, limits)))
    expect(claims.map(ids)).toEqual([['e'], ['d', 'c'], ['b', 'a'], []])
  })

  test('jobs can be claimed by id, if they wait and their keyword is known', async () => {
    const store = await open()
    await store.commit([
      { submits: [job('a'), job('b'), job('later', { delayMs: 60_000 }), job('other', { keyword: 'L' })] },
    ])
    expect(ids(await store.claimById(['b', 'b', 'later', 'other', 'nobody'], ['k']))).toEqual(['b'])
  })

  test('a job moves through retries and steps, and only its latest lease counts', async () => {
    const store = await open()
    const change = async ({ id, lease }, fields) => (await store.commit([{ change: { id, lease, ...fields } }]))[0]
    await store.commit([{ submits: [job('j', { user: 'ann', terms: '{}' })] }])
    const [first] = await claim(store)
    await change(first, { to: 'released' })
    const [second] = await claim(store)
    expect(
      await store.commit([
        { writes: [id('a'), '1'], change: { id: 'j', lease: first.lease, to: 'done', outcome: '' } },
      ]),
    ).toEqual(['superseded'])
    await change(second, { to: 'retry', outcome: '"oops"', delayMs: 1 })
    expect(await find(store, 'j')).toMatchObject({ status: 'delayed', tries: 1, outcome: '"oops"' })
    await expect.poll(async () => (await store.survey()).lanes).toHaveLength(1)
    await change((await claim(store))[0], {
      to: 'next',
      step: { keyword: 'L', priority: 9, input: '', state: '5' },
      delayMs: 0,
    })
    const [step] = await claim(store, { keyword: 'L', priority: 9 })
    expect(step).toMatchObject({ user: 'ann', terms: '{}', input: '', state: '5', steps: 1, tries: 0 })
    expect([await change(step, { to: 'done', outcome: '7' }), await change(step, { to: 'released' })]).toEqual([
      'committed',
      'superseded',
    ])
    expect([await find(store, 'j'), await values(store, 'a')]).toMatchObject([
      { status: 'done', outcome: '7', steps: 2 },
      [ABSENT],
    ])
  })

  test('a cancelled job cannot commit, and a failed one can be listed and retried', async () => {
    const store = await open()
    await store.commit([{ submits: [...'abc'].map((name) => job(name)) }])
    const jobs = await claim(store)
    expect([(await store.cancel('a')).status, await store.cancel('nobody'), (await store.retry('b')).status]).toEqual([
      'running',
      undefined,
      'running',
    ])
    const verdicts = await store.commit(
      jobs.map(({ id, lease }) => ({ change: { id, lease, to: 'failed', outcome: '0' } })),
    )
    expect(verdicts).toEqual(['superseded', 'committed', 'committed'])
    expect([ids(await store.failed(1)), ids(await store.failed(9, 'b'))]).toEqual([['b'], ['c']])
    await store.retry('c')
    expect(await claim(store)).toMatchObject([{ id: 'c', input: '1', tries: 0 }])
  })

  test('what has ended is forgotten after its retention, and nothing else is', async () => {
    const store = await open({ endedMs: 20 })
    await store.commit([{ begins: keyed('done', 'f', { result: '1' }), submits: [job('failed'), job('waiting')] }])
    const [{ lease }] = await claim(store, { limit: 1 })
    await store.commit([{ change: { id: 'failed', lease, to: 'failed', outcome: '0' } }])
    await expect.poll(() => find(store, 'done')).toBeUndefined()
    expect(await store.commit([{ begins: keyed('done', 'other') }])).toEqual(['committed'])
    expect(ids(await store.find(['failed', 'waiting']))).toEqual(['failed', 'waiting'])
    expect(await store.didCommit('not a receipt', 0)).toBe(false)
  })

  test('a conversation is answered once, with its unit or not at all, and expires', async () => {
    const store = await open()
    const asks = (prompt, expiryMs = 1e9) => ({ prompt, keyword: 'K', state: '1', turn: '{}', expiryMs })
    const verdicts = await store.commit([
      { dialog: { terminal: 'a', asks: asks('first') } },
      { dialog: { terminal: 'a', answers: 'first', asks: asks('second') } },
      { dialog: { terminal: 'a', answers: 'first' }, writes: [id('late'), '1'] },
      { dialog: { terminal: 'a', answers: 'second' }, reads: [id('x'), '1'] },
      { dialog: { terminal: 'b', asks: asks('brief', 20) } },
    ])
    expect(verdicts.map((verdict) => verdict.code ?? verdict)).toEqual([
      'committed',
      'committed',
      'CONFLICT',
      'conflict',
      'committed',
    ])
    await expect
      .poll(() => store.conversations(['a', 'b']))
      .toMatchObject([{ prompt: 'second', state: '1' }, undefined])
    await store.commit([{ dialog: { terminal: 'a' } }])
    expect([await store.conversations(['a']), await values(store, 'late')]).toEqual([[undefined], [ABSENT]])
  })

  test('prompts and steps are listed by terminal within a range, without their values', async () => {
    const store = await open()
    const ask = (terminal, expiryMs = 1e9, keyword = 'ASKED') => ({
      dialog: { terminal, asks: { prompt: 'p', keyword, state: '"secret"', turn: '{}', expiryMs } },
    })
    const at = (id, terminal, fields) =>
      job(id, { terms: JSON.stringify({ roles: ['\0', '\ud800'], terminal }), steps: 1, ...fields })
    const quoted = JSON.stringify(['b\\"\'é'])
    const lookalike = job('plain', { terms: JSON.stringify({ context: '{"terminal":"a"}', terminalName: 'a' }) })
    await store.commit([
      ...['a', 'c', '😀'].map((terminal) => ask(terminal)),
      ask('brief', 1),
      ask('d', 1e9, ''),
      { submits: [at('step', 'c', { delayMs: 1e6 }), at('odd', quoted), at('ended', 'd'), lookalike] },
    ])
    await store.cancel('ended')
    const list = (range) => store.keptConversations({ after: '', before: '\u{10ffff}', limit: 9, ...range })
    const prompt = (terminal) => ({ terminal, keyword: 'ASKED', expiresAt: expect.any(Number) })
    const step = { terminal: 'c', keyword: 'K', job: 'step' }
    await expect
      .poll(list)
      .toEqual([{ terminal: quoted, keyword: 'K', job: 'odd' }, prompt('a'), prompt('c'), step, prompt('😀')])
    expect(await list({ after: 'a', before: '😀' })).toEqual([prompt('c'), step])
    expect(await list({ after: quoted, limit: 2 })).toEqual([prompt('a'), prompt('c')])
  })

  test('letters wait in order until acknowledged, within their bounds, and a number is never used again', async () => {
    const store = await open()
    const read = async (mailbox, after = 0) => (await store.letters(mailbox, after, 9)).map(({ value }) => value).join()
    const bounded = (value, expiryMs) => ({ mailbox: 'b', value, bounds: { maxWaiting: 2, expiryMs } })
    const verdicts = await store.commit([
      { letters: [bounded('1', 1e9)] },
      { letters: [{ mailbox: 'a', value: '0' }, bounded('2', 1e9), bounded('3', 1e9)] },
      { letters: [bounded('4', 20), ...['1', '2'].map((value) => ({ mailbox: 'a', value }))] },
    ])
    const [first, last] = await store.letters('a', 0, 9)
    expect([verdicts[1].code, await read('a'), await read('a', first.seq)]).toEqual(['MAILBOX_FULL', '1,2', '2'])
    await store.commit([
      { acknowledges: { mailbox: 'b', seq: first.seq } },
      { acknowledges: { mailbox: 'a', seq: last.seq } },
      { letters: [{ mailbox: 'a', value: '3' }] },
    ])
    expect([await read('a'), await read('a', last.seq)]).toEqual(['1,3', '3'])
    await expect.poll(() => read('b')).toBe('1')
  })

  test('a numbered request commits once, and is forgotten only when it is done and its client says so', async () => {
    const store = await open()
    const request = (name, result) => ({ begins: job(name, { fingerprint: '', result }) })
    expect(
      await store.commit([
        request('t1', '1'),
        request('t1', '1'),
        request('t2'),
        { ...request('t3', '1'), forgets: ['t', 't3'] },
      ]),
    ).toEqual(['committed', 'superseded', 'committed', 'committed'])
    expect((await store.find(['t1', 't2', 't3'])).map(Boolean)).toEqual([false, true, true])
  })

  test.runIf(isDurable)('jobs left running come back, then run apart, and are at last set aside', async () => {
    let store = await open()
    await store.commit([{ writes: [id('a'), '1'], submits: [job('marked'), job('a'), job('b')] }])
    const [marked] = await claim(store)
    await store.commit([{ change: { id: 'marked', lease: marked.lease, to: 'started' } }])
    const rounds = []
    for (let crash = 1; crash <= 6; crash++) {
      store = await store.reopen()
      expect(await store.claimSuspects(['OTHER'])).toEqual([])
      rounds.push([ids(await claim(store)).join(), ids(await store.claimSuspects(['K'])).join()])
    }
    expect(rounds).toEqual([
      ['a,b', ''],
      ['', 'a,b'],
      ['', 'a'],
      ['', 'b'],
      ['', 'a'],
      ['', 'b'],
    ])
    expect((await store.failed(9)).map(({ id, outcome }) => [id, restoreError(outcome).code])).toEqual([
      ['marked', 'INTERRUPTED'],
      ['a', 'CRASHED'],
    ])
    expect(await values(store, 'a')).toEqual(['1'])
  })
}
