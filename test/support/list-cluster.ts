import { spawn } from 'node:child_process'
import { EventEmitter, once } from 'node:events'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { root } from './executive.js'

/** Starts the nodes of the history test, and gathers what they say into transactions for `checkHistory`. */
export class ListCluster {
  transactions = new Map()
  /** Ids of transactions that were given different results for one key. */
  disagreements = []
  /** The submissions of test/fixtures/flow-load.js. */
  flows = new Map()
  codes = {}
  nodes = []

  constructor(options) {
    this.options = options
  }

  /** Resolves once the node has been given a result. */
  async start() {
    const options = JSON.stringify({ ...this.options, name: this.nodes.length })
    const child = spawn(process.execPath, [join(root, 'test/fixtures/list-node.js'), options])
    const events = new EventEmitter()
    let stderr = ''
    child.stderr.on('data', (chunk) => {
      stderr += chunk
    })
    createInterface({ input: child.stdout }).on('line', (line) => {
      let event = {}
      try {
        event = JSON.parse(line)
      } catch {
        // A kill has cut it short.
        return
      }
      if (event.type === 'flow') this.flows.set(event.id, { ...this.flows.get(event.id), ...event })
      else this.record(event)
      events.emit(event.type, event)
    })
    const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, stderr }))
    const next = (type) =>
      Promise.race([
        once(events, type).then(([event]) => event),
        ended.then(() => Promise.reject(new Error(`a node has ended: ${stderr}`))),
      ])
    const ask = (type) => child.stdin.write('\n') && next(type)
    const node = { name: this.nodes.length, child, ended, next, ask, wasFrozen: false }
    this.nodes.push(node)
    await next('yes')
    return node
  }

  killAll() {
    for (const { child } of this.nodes) child.kill('SIGKILL')
  }

  record({ type, id, at, plan, reads, job, code }) {
    if (type === 'begin') this.begin(plan, at)
    const transaction = this.transactions.get(id)
    if (!transaction) return
    if (type === 'queued') transaction.job = job
    if (code) this.codes[code] = (this.codes[code] ?? 0) + 1
    if (type !== 'yes' && type !== 'no') return
    if (transaction.outcome === 'yes' && JSON.stringify(reads) !== JSON.stringify(transaction.reads))
      this.disagreements.push(id)
    Object.assign(transaction, { outcome: type, reads: reads ?? [], end: Math.min(at, transaction.end ?? at) })
  }

  begin(plan, at) {
    const known = this.transactions.get(plan.id)
    if (known) known.begin = Math.min(known.begin, at)
    else this.transactions.set(plan.id, { ...plan, begin: at, outcome: 'unknown', reads: [] })
    for (const followUp of plan.followUps) this.begin(followUp, at)
  }
}
