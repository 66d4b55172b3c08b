import type { Master } from '../../master.js'
import type { Act, Panel } from '../panel.js'
import { charts } from './charts.js'
import { conversations } from './conversations.js'
import { core } from './core.js'
import { counts } from './counts.js'
import { failed } from './failed.js'
import { backlogTotals, errors, lastMinute, memory } from './headlines.js'
import { keywords } from './keywords.js'
import { terminals } from './terminals.js'
import { trace } from './trace.js'
import { transactions } from './transactions.js'

export function overview(master: Master, act: Act): Panel[] {
  const history = charts(master)
  return [
    lastMinute(),
    errors(),
    memory(),
    backlogTotals(master),
    counts(),
    history,
    core(master, act),
    transactions(master, act, 'Core queue', ({ coreQueue }) => coreQueue),
    keywords(master, act, history.choose),
    failed(master, act),
    terminals(master, act),
    conversations(master, act),
    transactions(master, act, 'Running', ({ running }) => running),
    transactions(master, act, 'Dispatcher queue', ({ dispatcherQueue }) => dispatcherQueue),
    transactions(master, act, 'Suspended', ({ suspended }) => suspended),
    trace(master, act),
  ]
}
