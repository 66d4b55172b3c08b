import { fieldsOf } from '../../job-figures.js'
import type { JobDetails } from '../../job-views.js'
import type { Master } from '../../master.js'
import { button, Card, element, form, input } from '../dom.js'
import { type Act, dateOf, type Panel, storePanel } from '../panel.js'
import { actionsFor } from './actions.js'

/** Gives `parent` a child for each entry. An unchanged entry keeps its node, and so the reader's selection and scrolling. */
function keptChildren<Entry>(parent: HTMLElement, make: (entry: Entry) => HTMLElement): (entries: Entry[]) => void {
  let kept = new Map<string, HTMLElement>()
  return (entries) => {
    const keyed = entries.map((entry) => [JSON.stringify(entry), entry] as const)
    const shown = new Map(keyed.map(([key, entry]) => [key, kept.get(key) ?? make(entry)]))
    for (const [key, node] of kept) if (!shown.has(key)) node.remove()
    for (const [i, node] of [...shown.values()].entries())
      if (parent.children[i] !== node) parent.insertBefore(node, parent.children[i] ?? null)
    kept = shown
  }
}

/** One job in full, chosen in another panel or by its id. */
export function details(master: Master, act: Act): Panel & { open(id: string): void } {
  const [facts, texts, buttons] = [element('dl'), element('div'), element('span')]
  const showFacts = keptChildren(facts, ([name, text]: [string, string]) =>
    element('div', {}, element('dt', {}, name), element('dd', {}, text)),
  )
  const showTexts = keptChildren(texts, ([name, text]: [string, string]) =>
    element('div', {}, element('h3', {}, name), element('pre', {}, text)),
  )
  const showButtons = keptChildren(buttons, (job: Pick<JobDetails, 'id' | 'keyword' | 'status'>) =>
    element(
      'span',
      { className: 'bar' },
      ...Object.entries(actionsFor(master, act, job)).map(([label, give]) => button(label, give)),
    ),
  )
  const field = input('Job id')
  const hide = button('Hide', () => open(''))
  const controls = form('Show', () => open(field.value.trim()), field)
  controls.append(hide, buttons)
  const card = new Card('Job', true, controls, facts, texts)
  card.node.classList.add('job')
  let id = ''

  function draw(job: JobDetails | undefined): void {
    const fields = job && fieldsOf(job, dateOf)
    card.note.textContent = id || 'choose one below, or give its id'
    hide.hidden = !id
    showFacts(fields?.facts ?? [])
    showTexts(fields?.texts ?? [])
    showButtons(job ? [{ id: job.id, keyword: job.keyword, status: job.status }] : [])
  }

  const panel = storePanel(card, async () => {
    const job = id ? await master.inspectJob(id) : undefined
    return () => draw(job)
  })

  async function open(chosen: string): Promise<void> {
    id = field.value = chosen
    draw(undefined)
    await panel.reload()
    if (chosen) card.node.scrollIntoView({ block: 'nearest' })
  }

  draw(undefined)
  return { ...panel, open }
}
