import type { Master } from '../../master.js'
import type { Act, Panel } from '../panel.js'
import { backlog } from './backlog.js'
import { details } from './details.js'
import { list } from './list.js'
import { schedules } from './schedules.js'

export function jobsView(master: Master, act: Act): Panel[] {
  const job = details(master, act)
  const jobs = list(master, act, job.open)
  return [backlog(master, jobs.filterBy), schedules(master, act, job.open), job, jobs]
}
