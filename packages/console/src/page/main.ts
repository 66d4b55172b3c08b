import type { Master } from '../master.js'
import { connectMaster } from '../remote.js'
import { button, element, form, input } from './dom.js'
import { jobsView } from './jobs/view.js'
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

  async function look(isPrompted: boolean): Promise<void> {
    try {
      const stats = await master.stats()
      const at = performance.now()
      const inspection = await master.inspect({ limit: LIMIT })
      switches.allow.hidden = !inspection.logonsBarred
      switches.bar.hidden = inspection.logonsBarred
      switches.open.hidden = !inspection.listenerClosed
      switches.close.hidden = inspection.listenerClosed
      // The overview goes on while it is hidden, so that its charts have no gap.
      const live = views.filter(({ name, node }) => name === 'Overview' || !node.hidden).flatMap(({ panels }) => panels)
      await Promise.all(live.map(({ show }) => show({ at, stats, inspection, isPrompted })))
      if (isCutOff) say('')
      isCutOff = false
    } catch (error) {
      isCutOff = true
      say(`This is out of date: ${(error as Error).message}`, true)
    }
  }

  function refresh(isPrompted: boolean): Promise<void> {
    last = last.then(() => look(isPrompted))
    return last
  }

  async function keep(): Promise<void> {
    const dueAt = performance.now() + EVERY_MS
    if (!document.hidden) await refresh(false)
    setTimeout(keep, dueAt - performance.now())
  }

  say('')
  turnTo('Overview')
  const tabs = element('nav', {}, ...views.map(({ tab }) => tab))
  const header = element('header', {}, title, tabs, status, ...Object.values(switches))
  document.body.replaceChildren(header, ...views.map(({ node }) => node))
  void keep()
}

// The token is kept in memory alone, where no other page of this origin can read it.
const token = input('Master token', { type: 'password', required: true, autofocus: true })

async function logOn(): Promise<void> {
  try {
    const master = connectMaster(location.href, { token: token.value.trim() })
    await master.stats()
    open(master)
  } catch (error) {
    say((error as Error).message, true)
  }
}

document.body.append(element('header', {}, title, form('Open', logOn, token), status))
