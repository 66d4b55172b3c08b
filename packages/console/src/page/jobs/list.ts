import type { JobFilter } from '@tpos/executive'
import { COUNTED, formatFilter, formatJobCount, formatNote } from '../../job-figures.js'
import { pageOfJobs } from '../../job-pages.js'
import type { Master } from '../../master.js'
import { button, Card, element, form, input, select, Table } from '../dom.js'
import { type Act, dateOf, LIMIT, type Panel, storePanel } from '../panel.js'
import { actionsFor } from './actions.js'

const NOTE = 'Error or progress'

/** The jobs that fit a filter, a page at a time. The bulk buttons act on all that fit, not only on the page. */
export function list(
  master: Master,
  act: Act,
  open: (id: string) => void,
): Panel & { filterBy(filter: JobFilter): void } {
  const fields = {
    status: select('Job status', 'any status', [...COUNTED, 'done', 'cancelled']),
    keyword: input('Job keyword', { size: 12, placeholder: 'Keyword' }),
    user: input('Job user', { size: 12, placeholder: 'User' }),
    group: input('Job group', { size: 12, placeholder: 'Group' }),
  }
  let filter: JobFilter = {}
  /** The `after` of each page up to the one shown, but for the first. */
  let trail: string[] = []
  let next: string | undefined

  const inBulk = (verb: string, which: string, command: (filter: JobFilter) => Promise<number>): HTMLButtonElement =>
    button(`${verb} all`, () => {
      const named = formatFilter(filter)
      const question = `${verb} every ${which} job with ${named}, on all pages?`
      act(`${verb} all with ${named}`, () => command(filter).then(formatJobCount), question)
    })
  const retryAll = inBulk('Retry', 'failed', master.retryAll)
  const cancelAll = inBulk('Cancel', 'unfinished or failed', master.cancelAll)
  const earlier = button('Previous', () => turnTo(trail.slice(0, -1)))
  const later = button('Next', () => next && turnTo([...trail, next]))
  const controls = form('Filter', applyFields, ...Object.values(fields))
  controls.onchange = applyFields
  controls.append(retryAll, cancelAll)
  const table = new Table(['Id', 'Keyword', 'Status', 'User', 'Group', 'Tries', 'Submitted', NOTE], NOTE)
  const card = new Card('Jobs', true, controls, table.node, element('div', { className: 'bar' }, earlier, later))

  const panel = storePanel(card, async () => {
    const page = await pageOfJobs(master, { ...filter, limit: LIMIT, after: trail.at(-1) })
    return () => {
      next = page.next
      later.disabled = next === undefined
      card.note.textContent = `${page.jobs.length > 0 ? 'oldest first' : 'none'}, page ${trail.length + 1}`
      table.show(
        page.jobs.map((job) => ({
          key: job.id,
          cells: [
            job.id,
            job.keyword,
            job.status,
            job.user,
            job.group,
            job.attempts,
            dateOf(job.submittedAt),
            formatNote(job),
          ],
          links: [() => open(job.id)],
          actions: actionsFor(master, act, job),
        })),
      )
    }
  })

  function enableButtons(): void {
    const { status } = filter
    const isNamed = formatFilter(filter) !== ''
    retryAll.disabled = !isNamed || (status ?? 'failed') !== 'failed'
    cancelAll.disabled = !isNamed || status === 'done' || status === 'cancelled'
    earlier.disabled = trail.length === 0
    later.disabled = true
  }

  function turnTo(pages: string[]): void {
    trail = pages
    // The old rows must not pass for those of a new filter, even if its read fails.
    table.show([])
    enableButtons()
    void panel.reload()
  }

  function applyFields(): void {
    filter = Object.fromEntries(Object.entries(fields).flatMap(([name, { value }]) => (value ? [[name, value]] : [])))
    turnTo([])
  }

  function filterBy(chosen: JobFilter): void {
    for (const [name, field] of Object.entries(fields)) field.value = chosen[name as keyof typeof fields] ?? ''
    applyFields()
    card.node.scrollIntoView({ block: 'nearest' })
  }

  enableButtons()
  return { ...panel, filterBy }
}
