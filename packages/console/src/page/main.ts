import type { Master } from '../master.js'
import { connectMaster } from '../remote.js'
import { button, element, form, input } from './dom.js'
import { jobsView } from './jobs/view.js'
import { keepToken, keptToken } from './kept-token.js'
import { overview } from './overview/view.js'
import { type Act, LIMIT } from './panel.js'

const EVERY_MS = 1000
const title = element('h1', {}, 'tpos')
const status = element('span', { role: 'status' })

function say(text: string, isBad = false): void {
  status.textContent = text
  status.className = isBad ? 'bad' : 'dim'
}

function open(master: Master): void {
  let last: Promise<void> = Promise.resolve()
  let isCutOff = false
  let isLoggedOff = false
  const act: Act = async (label, command, question) => {
    if (question && !confirm(question)) return
    say(`${label}…`)
    try {
      const outcome = await command()
      say(`${label}: ${outcome === false ? 'too late' : typeof outcome === 'string' ? outcome : 'done'}`)
    } catch (error) {
      say(`${label}: ${(error as Error).message}`, true)
    }
    await refresh(true)
  }
  const switches = {
    bar: button('Bar logons', () => act('Bar logons', master.barLogons)),
    allow: button('Allow logons', () => act('Allow logons', master.allowLogons)),
    close: button('Close listener', () =>
      act('Close the listener', () => master.closeListener(), 'Refuse all callers?'),
    ),
    hard: button('Close hard', () =>
      act(
        'Close the listener',
        () => master.closeListener({ hard: true }),
        'Refuse all callers, and cancel their calls?',
      ),
    ),
    open: button('Open listener', () => act('Open the listener', master.openListener)),
  }
  const views = Object.entries({ Overview: overview(master, act), Jobs: jobsView(master, act) }).map(
    ([name, panels]) => ({
      name,
      panels,
      node: element('main', { className: name.toLowerCase() }, ...panels.map(({ card }) => card.node)),
      tab: button(name, () => {
        turnTo(name)
        return refresh(true)
      }),
    }),
  )

  function turnTo(chosen: string): void {
    for (const { name, node, tab } of views) {
      node.hidden = name !== chosen
      tab.ariaCurrent = `${name === chosen}`
    }
  }

  function logOff(): void {
    isLoggedOff = true
    keepToken(undefined)
    say('')
    askForToken()
  }

  async function look(isPrompted: boolean): Promise<void> {
    if (isLoggedOff) return
    try {
      const stats = await master.stats()
      const at = performance.now()
      const [inspection, recent] = await Promise.all([master.inspect({ limit: LIMIT }), master.recent()])
      switches.allow.hidden = !inspection.logonsBarred
      switches.bar.hidden = inspection.logonsBarred
      switches.open.hidden = !inspection.listenerClosed
      switches.close.hidden = inspection.listenerClosed
      const live = views.filter(({ node }) => !node.hidden).flatMap(({ panels }) => panels)
      await Promise.all(live.map(({ show }) => show({ at, stats, recent, inspection, isPrompted })))
      if (isCutOff) say('')
      isCutOff = false
    } catch (error) {
      if (isLoggedOff) return
      isCutOff = true
      // To go on with a token that is refused would get this address locked out.
      if (Object(error).code === 'FORBIDDEN') logOff()
      say(`${isLoggedOff ? '' : 'This is out of date: '}${(error as Error).message}`, true)
    }
  }

  function refresh(isPrompted: boolean): Promise<void> {
    last = last.then(() => look(isPrompted))
    return last
  }

  async function keep(): Promise<void> {
    const dueAt = performance.now() + EVERY_MS
    if (!document.hidden) await refresh(false)
    if (!isLoggedOff) setTimeout(keep, dueAt - performance.now())
  }

  say('')
  turnTo('Overview')
  const tabs = element('nav', {}, ...views.map(({ tab }) => tab))
  const header = element('header', {}, title, tabs, status, ...Object.values(switches), button('Log off', logOff))
  document.body.replaceChildren(header, ...views.map(({ node }) => node))
  void keep()
}

function askForToken(): void {
  const field = input('Master token', { type: 'password', required: true, autofocus: true })
  async function logOn(): Promise<void> {
    try {
      const token = field.value.trim()
      const master = connectMaster(location.href, { token })
      await master.stats()
      keepToken(token)
      open(master)
    } catch (error) {
      say((error as Error).message, true)
    }
  }
  document.body.replaceChildren(element('header', {}, title, form('Open', logOn, field), status))
}

const kept = keptToken()
if (kept) open(connectMaster(location.href, { token: kept }))
else askForToken()
