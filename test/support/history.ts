// Checks a history of transactions on lists, after Kingsbury and Alvaro's Elle (VLDB 2020). Each transaction appends
// its own id to some lists and reads others, so the lists at the end give the order of all writes, and every read shows
// its place in that order.

export interface Transaction {
  readonly id: string
  readonly begin: number
  readonly end: number | undefined
  readonly outcome: 'yes' | 'no' | 'unknown'
  /** The keys of the lists. */
  readonly appends: readonly string[]
  /** One that failed may have reads too: those that its error showed. */
  readonly reads: readonly (readonly [key: string, list: List])[]
}

type List = readonly string[]
type Lists = ReadonlyMap<string, List>
type ById = ReadonlyMap<string, Transaction>

interface Anomaly {
  readonly kind: string
  readonly ids: string[]
  readonly key?: string | undefined
}

/** `lists` has every list as it is at the end. */
export function checkHistory(transactions: readonly Transaction[], lists: Lists): Anomaly[] {
  const byId = new Map(transactions.map((each) => [each.id, each]))
  const anomalies = [...checkWrites(byId, lists), ...checkReads(byId, lists)]
  if (anomalies.length > 0) return anomalies
  const graph = new Graph()
  addDependencies(graph, transactions, lists)
  const cycle = graph.findCycle()
  if (cycle) return [{ kind: 'cycle', ids: cycle }]
  addRealTime(graph, transactions)
  const late = graph.findCycle()
  return late ? [{ kind: 'real-time cycle', ids: late.filter((id) => byId.has(id)) }] : []
}

function* checkWrites(byId: ById, lists: Lists): Generator<Anomaly> {
  const stored = new Map()
  for (const [key, list] of lists) {
    const ids = new Set()
    for (const id of list) {
      const writer = byId.get(id)
      if (ids.has(id)) yield { kind: 'doubled write', ids: [id], key }
      else if (!writer?.appends.includes(key)) yield { kind: 'write from nowhere', ids: [id], key }
      else if (writer.outcome === 'no') yield { kind: 'aborted write', ids: [id], key }
      ids.add(id)
    }
    stored.set(key, ids)
  }
  for (const { id, outcome, appends } of byId.values()) {
    const missing = appends.filter((key) => !stored.get(key)?.has(id))
    if (missing.length === 0) continue
    if (outcome === 'yes') yield { kind: 'lost write', ids: [id], key: missing[0] }
    else if (missing.length < appends.length) yield { kind: 'partial commit', ids: [id], key: missing[0] }
  }
}

/** A failed transaction has seen its own appends, which nobody else has. */
const seenOfOthers = ({ id, outcome }: Transaction, list: List): List =>
  outcome === 'no' && list.at(-1) === id ? list.slice(0, -1) : list

function* checkReads(byId: ById, lists: Lists): Generator<Anomaly> {
  for (const reader of byId.values()) {
    for (const [key, list] of reader.reads) {
      const last = lists.get(key) ?? []
      const seen = seenOfOthers(reader, list)
      const at = seen.findIndex((id, i) => id !== last[i])
      if (at < 0) continue
      const id = seen[at] as string
      const ids = [reader.id, id]
      if (seen.indexOf(id) < at) yield { kind: 'doubled read', ids, key }
      else if (byId.get(id)?.outcome === 'no') yield { kind: 'aborted read', ids, key }
      else yield { kind: last.includes(id) ? 'read out of order' : 'lost read', ids, key }
    }
  }
}

function addDependencies(graph: Graph, transactions: readonly Transaction[], lists: Lists): void {
  for (const list of lists.values()) for (let i = 1; i < list.length; i++) graph.add(list[i - 1], list[i])
  for (const reader of transactions) {
    for (const [key, list] of reader.reads) {
      const seen = seenOfOthers(reader, list)
      graph.add(seen.at(-1), reader.id)
      graph.add(reader.id, lists.get(key)?.[seen.length])
    }
  }
}

/** A chain of moments, one for each end, stands in for an edge from every transaction to all that began after it. */
function addRealTime(graph: Graph, transactions: readonly Transaction[]): void {
  const events = transactions
    .flatMap(({ id, begin, end, outcome }) => [
      { id, at: begin, isEnd: false },
      ...(outcome === 'unknown' || end === undefined ? [] : [{ id, at: end, isEnd: true }]),
    ])
    .sort((a, b) => a.at - b.at || Number(a.isEnd) - Number(b.isEnd))
  let moment = 'the start'
  for (const { id, isEnd } of events) {
    const node = isEnd ? `end of ${id}` : id
    graph.add(moment, node)
    if (!isEnd) continue
    graph.add(id, node)
    moment = node
  }
}

class Graph {
  successors = new Map<string, string[]>()

  add(from: string | undefined, to: string | undefined): void {
    if (from === undefined || to === undefined || from === to) return
    if (!this.successors.get(from)?.push(to)) this.successors.set(from, [to])
  }

  /** Depth first, with a stack of its own, since a path may be as long as the history. */
  findCycle(): string[] | undefined {
    const finished = new Set()
    for (const start of this.successors.keys()) {
      const path = [{ node: start, next: 0 }]
      const onPath = new Set([start])
      for (let top = path.at(-1); top; top = path.at(-1)) {
        const node = this.successors.get(top.node)?.[top.next++]
        if (node !== undefined && onPath.has(node)) return this.shortestCycleThrough(node)
        if (node === undefined) {
          finished.add(top.node)
          onPath.delete(top.node)
          path.pop()
        } else if (!finished.has(node)) {
          onPath.add(node)
          path.push({ node, next: 0 })
        }
      }
    }
    return undefined
  }

  shortestCycleThrough(start: string): string[] | undefined {
    const cameFrom = new Map<string, string | undefined>([[start, undefined]])
    for (const node of cameFrom.keys()) {
      for (const next of this.successors.get(node) ?? []) {
        if (!cameFrom.has(next)) cameFrom.set(next, node)
        if (next !== start) continue
        const cycle = []
        for (let at: string | undefined = node; at !== undefined; at = cameFrom.get(at)) cycle.unshift(at)
        return cycle
      }
    }
  }
}
