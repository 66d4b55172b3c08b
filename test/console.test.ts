import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { expect, test } from 'vitest'
import { newPage } from './support/browser.js'
import { failure, folder, node, root } from './support/executive.js'
import { served } from './support/network.js'
import { scripted } from './support/store.js'

const masterToken = 'the-secret-of-the-master'
const MARKUP = '<img/src=x/onerror=alert(1)>'
const HOSTILE = `${MARKUP}\x1b[2J`

/** An executive with a terminal, a failed job and a running call, all named by someone unkind. */
async function busy() {
  const tp = await served({ masterToken, processors: [scripted, { module: scripted, prefix: MARKUP }] })
  const terminal = await tp.logOn({ user: HOSTILE })
  const { id } = await tp.submit(`${MARKUP}DO`, [['fail', HOSTILE]], { user: HOSTILE })
  await failure(tp.result(id))
  return { tp, id, terminal, staged: await tp.stage([], [], { user: HOSTILE }) }
}

const consoleOf =
  (tp, cwd) =>
  (args, token = masterToken) =>
    node([join(root, 'dist/cli.js'), 'console', tp.url, ...args], {
      cwd,
      env: { ...process.env, TPOS_MASTER_TOKEN: token },
    })

test('`tpos console` shows an executive once, as JSON or continuously, and gives commands', async () => {
  const { tp, id, staged } = await busy()
  const cwd = folder()
  const give = consoleOf(tp, cwd)
  await Promise.all([give(['pause', 'echo']), give(['set', 'DO', '--priority', '70', '--bypass', 'Infinity'])])
  const held = tp.call('ECHO', 1)
  const [screen, json, why, failed] = await Promise.all(
    [[], ['--json'], ['why', '3'], ['failed']].map((args) => give(args)),
  )
  expect(screen.stdout).toMatch(
    /received 3 .*DO +70 +Infinity +1 .*ECHO \(paused\).*Core: .*Running: 1.*ECHO is paused.*Terminals: 1.*127\.0\.0\.1/s,
  )
  expect(
    [screen.stdout + failed.stdout].map((text) => [text.includes('\x1b'), text.includes(`E_MINE: ${MARKUP}\\x1b`)]),
  ).toEqual([[false, true]])
  expect(JSON.parse(json.stdout)).toMatchObject({ stats: { active: 2 }, terminals: { items: [{ user: HOSTILE }] } })
  expect([why.stdout, failed.stdout.includes(id)]).toEqual(['ECHO: ECHO is paused.\n', true])

  const jobs = [await tp.submit('ECHO'), await tp.submit('DO', [], { delay: '1h' }), { id }]
  expect((await Promise.all(jobs.map((job) => give(['why', job.id])))).map(({ stdout }) => stdout).join('')).toMatch(
    /keyword is paused.*delayed until.*has failed/s,
  )

  const watching = give(['--watch', '--every', '50ms', '--json'])
  const lines = createInterface(watching.child.stdout)[Symbol.asyncIterator]()
  const active = async () => JSON.parse((await lines.next()).value).stats.active
  expect(await active()).toBe(2)
  await Promise.all([give(['resume', 'ECHO']), give(['cancel', '2'])])
  expect([await held, (await staged.outcome).code]).toEqual([1, 'CANCELLED'])
  while ((await active()) > 0);
  watching.child.kill()

  const wrong = await Promise.all([
    give([], 'wrong'),
    give([], ''),
    give(['pause']),
    give(['bar', '--hard']),
    give(['cancel', '2']),
  ])
  expect(wrong.map(({ status, stderr }) => [status, stderr])).toEqual([
    [2, expect.stringContaining('token was not accepted')],
    [2, expect.stringContaining('set TPOS_MASTER_TOKEN')],
    [2, expect.stringContaining('pause <keyword>')],
    [2, expect.stringContaining('<url> bar\n')],
    [1, ''],
  ])
  await give(['profile', '1', '--duration', '20ms'])
  expect(JSON.parse(readFileSync(join(cwd, 'copy-1.cpuprofile'), 'utf8')).nodes[0].callFrame.functionName).toBe(
    '(root)',
  )
})

test('`tpos console` shows and steers jobs and schedules', async () => {
  const { tp, id, staged } = await busy()
  await staged.go()
  const give = consoleOf(tp)
  const delayed = await Promise.all([1, 2].map((n) => tp.submit('ECHO', n, { delay: '1h', group: 'g' })))
  const rule = ['--cron', '0 2 * * *', '--time-zone', 'Asia/Tokyo']
  const [backlog, page, job] = await Promise.all([
    give(['backlog']),
    give(['jobs', '--group', 'g', '--limit', '1']),
    give(['job', id]),
    give(['schedule', HOSTILE, '--keyword', 'ECHO', ...rule, '--input', 'null']),
  ])
  expect(backlog.stdout).toMatch(/ECHO +0 +2 +0 +0\n/)
  expect(page.stdout).toMatch(new RegExp(`^Jobs: 1\n.*delayed.*add --after ${delayed[0].id}\n$`, 's'))
  expect(job.stdout).toMatch(/Tries: 1\n.*Input:\n {2}\[ \[ 'fail'.*Stack:\n {2}RangeError.*script\.js/s)

  const [schedules, cancelled, unnamed] = await Promise.all([
    give(['schedules']),
    give(['cancel-all', '--group', 'g']),
    give(['retry-all']),
  ])
  expect(schedules.stdout).toContain('0 2 * * * (Asia/Tokyo)')
  expect(schedules.stdout + job.stdout).not.toContain('\x1b')
  expect([cancelled.stdout, unnamed.status, unnamed.stderr]).toEqual([
    'Cancelled 2 jobs.\n',
    2,
    expect.stringContaining('keyword'),
  ])
})

test('in Chromium, the web console shows and steers an executive, loads nothing, and keeps names as text', async ({
  skip,
}) => {
  const page = await newPage(skip)
  const { tp, id, terminal, staged } = await busy()
  const [requests, errors] = [new Set(), []]
  page.on('request', (request) => requests.add(request.url().replace(/master\/.+$/, 'master')))
  page
    .on('pageerror', (error) => errors.push(error))
    .on('console', (line) => line.text().includes('Security') && errors.push(line.text()))
  const questions = []
  page.on('dialog', (dialog) => {
    ;(dialog.type() === 'confirm' ? questions : errors).push(dialog.message())
    return dialog.accept()
  })
  const part = (name) => page.getByRole('region', { name, exact: true })
  const press = (within, name) => within.getByRole('button', { name, exact: true }).click()
  const shows = (name, text) => part(name).getByText(text).first().waitFor()

  await page.goto(`${tp.url}/console`)
  for (const token of ['wrong', masterToken]) {
    await page.getByLabel('Master token').fill(token)
    await press(page, 'Open')
    if (token === 'wrong') await page.getByText('not accepted').waitFor()
  }
  for (const name of ['Keywords', 'Failed jobs', 'Terminals', 'Running']) await shows(name, MARKUP)
  await shows('Terminals', '127.0.0.1')
  await shows('Core (memory)', '128 MiB of 1 GiB')
  await shows('Errors', 'THROWN')
  await shows('Memory', /^[\d.]+ MiB$/)
  await shows('Backlog', /^1$/)
  expect(await part('Counts').getByText('received').isVisible()).toBe(false)
  await part('Counts').getByText('Counts').click()
  await shows('Counts', 'received')

  const delayed = await Promise.all(Array.from({ length: 21 }, () => tp.submit('ECHO', 1, { delay: '1h' })))
  await tp.schedule(MARKUP, 'ECHO', { every: '1h' })
  await press(page, 'Jobs')
  await press(part('Jobs'), id)
  for (const text of [`'fail', '${MARKUP}`, /RangeError: <img.*script\.js/s]) await shows('Job', text)
  await press(part('Job'), 'Retry')
  await page.getByText(`Retry ${id}: done`).waitFor()
  await press(part('Backlog'), '21')
  await press(part('Jobs'), 'Next')
  await press(part('Jobs'), delayed[20].id)
  await shows('Job', 'It is delayed until')
  await press(part('Jobs'), 'Cancel all')
  await page.getByText('"ECHO": 21 jobs').waitFor()
  await press(part('Schedules'), 'Remove')
  await expect.poll(() => tp.schedules()).toEqual([])
  expect(questions).toEqual([
    'Cancel every unfinished or failed job with status "delayed" and keyword "ECHO", on all pages?',
    `Remove the schedule ${MARKUP} for good?`,
  ])
  expect(await page.locator('img').count()).toBe(0)
  await press(page, 'Overview')

  await press(page.getByRole('row', { name: /^ECHO / }), 'Pause')
  await shows('Keywords', 'ECHO (paused)')
  const held = tp.call('ECHO', 1)
  await shows('Suspended', 'ECHO is paused.')
  await press(part('Trace'), 'Trace')
  await press(part('Keywords'), 'Resume')
  await press(part('Running'), 'Cancel')
  expect([await held, (await staged.outcome).code]).toEqual([1, 'CANCELLED'])
  await shows('Trace', 'CANCELLED')

  await page.getByLabel('Keyword', { exact: true }).fill('do')
  await page.getByLabel('Priority').fill('77')
  await press(page, 'Set')
  await press(part('Failed jobs'), 'Discard')
  await terminal.begin('DO', [['ask', 'Sure?', 'REPLY']])
  await page.getByLabel('Conversation user').fill(HOSTILE)
  await press(part('Conversations'), 'Filter')
  await shows('Conversations', 'asking, connected')
  await press(part('Conversations'), 'Cancel')
  await expect.poll(() => terminal.pending).toBeUndefined()
  await press(part('Terminals'), 'Cancel')
  await press(page, 'Bar logons')
  await page.getByRole('button', { name: 'Allow logons' }).waitFor()
  await expect
    .poll(async () => [tp.stats().keywords.DO.priority, tp.stats().terminals, (await tp.status(id)).status])
    .toEqual([77, 0, 'cancelled'])

  // After a reload the page needs no token, and has the history from before the reload.
  const master = tp.master('olga')
  await expect.poll(() => master.history(), { timeout: 10_000 }).not.toEqual([])
  await page.setViewportSize({ width: 360, height: 700 })
  await page.reload()
  await shows('History', /^[\d.]+ MiB$/)
  const asked = page.waitForRequest(
    (request) => request.url().endsWith('history') && request.postData().includes(MARKUP),
  )
  await press(part('Keywords'), `${MARKUP}DO`)
  await asked
  await shows('History', `${MARKUP}DO`)
  const overflowing = () =>
    page.evaluate(
      () => [...document.querySelectorAll('html, .scroll')].filter((box) => box.scrollWidth > box.clientWidth).length,
    )
  expect(await overflowing()).toBe(0)
  await press(page, 'Jobs')
  await shows('Jobs', id)
  expect(await overflowing()).toBe(0)
  expect(await (await fetch(page.url())).text()).toMatch(/includes uPlot.*Permission is hereby granted/s)
  await press(page, 'Log off')
  await page.reload()
  await page.getByLabel('Master token').waitFor()
  expect([await page.locator('img').count(), errors, [...requests]]).toEqual([
    0,
    [],
    [`${tp.url}/console`, `${tp.url}/master`],
  ])
})

test('in Chromium, the console works under a prefix, and asks again when its kept token is refused', async ({
  skip,
}) => {
  const page = await newPage(skip)
  const tp = await served({ masterToken })
  await page.goto(`${tp.url}/ops/tpos/console`)
  await page.getByLabel('Master token').fill(masterToken)
  const asked = page.waitForResponse(`${tp.url}/ops/tpos/master/history`)
  await page.keyboard.press('Enter')
  expect((await asked).status()).toBe(200)
  await page.evaluate(() => sessionStorage.setItem(sessionStorage.key(0), 'the-token-of-last-week'))
  await page.reload()
  await page.getByText('not accepted').waitFor()
  expect([await page.getByLabel('Master token').count(), await page.evaluate(() => sessionStorage.length)]).toEqual([
    1, 0,
  ])
})
