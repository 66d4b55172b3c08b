// Checks a history of transactions on lists, after Kingsbury and Alvaro's Elle (VLDB 2020). Each transaction appends
// its own id to some lists and reads others, so the lists at the end give the order of all writes, and every read shows
// its place in that order.
//
// A transaction is { id, begin, end, outcome, appends, reads }. `outcome` is 'yes', 'no' or 'unknown'. `appends` is a list
// of keys and `reads` a list of [key, list]. One that failed may have reads too: those that its error showed.

/** Gives the anomalies, as { kind, ids, key }. `lists` is a Map of every list as it is at the end. */
export function checkHistory(transactions, lists) {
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

function* checkWrites(byId, lists) {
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
const seenOfOthers = ({ id, outcome }, list) => (outcome === 'no' && list.at(-1) === id ? list.slice(0, -1) : list)

function* checkReads(byId, lists) {
  for (const reader of byId.values()) {
    for (const [key, list] of reader.reads) {
      const last = lists.get(key) ?? []
      const seen = seenOfOthers(reader, list)
      const at = seen.findIndex((id, i) => id !== last[i])
      if (at < 0) continue
      const id = seen[at]
      const ids = [reader.id, id]
      if (seen.indexOf(id) < at) yield { kind: 'doubled read', ids, key }
      else if (byId.get(id)?.outcome === 'no') yield { kind: 'aborted read', ids, key }
      else yield { kind: last.includes(id) ? 'read out of order' : 'lost read', ids, key }
    }
  }
}

function addDependencies(graph, transactions, lists) {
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
function addRealTime(graph, transactions) {
  const events = transactions
    .flatMap(({ id, begin, end, outcome }) => [
      { id, at: begin, isEnd: false },
      ...(outcome === 'unknown' || end === undefined ? [] : [{ id, at: end, isEnd: true }]),
    ])
    .sort((a, b) => a.at - b.at || a.isEnd - b.isEnd)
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
  successors = new Map()

  add(from, to) {
    if (from === undefined || to === undefined || from === to) return
    if (!this.successors.get(from)?.push(to)) this.successors.set(from, [to])
  }

  /** Depth first, with a stack of its own, since a path may be as long as the history. */
  findCycle() {
    const finished = new Set()
    for (const start of this.successors.keys()) {
      const path = [{ node: start, next: 0 }]
      const onPath = new Set([start])
      while (path.length > 0) {
        const top = path.at(-1)
        const node = this.successors.get(top.node)?.[top.next++]
        if (onPath.has(node)) return this.shortestCycleThrough(node)
        if (node === undefined) {
          finished.add(top.node)
          onPath.delete(path.pop().node)
        } else if (!finished.has(node)) {
          onPath.add(node)
          path.push({ node, next: 0 })
        }
      }
    }
    return undefined
  }

  shortestCycleThrough(start) {
    const cameFrom = new Map([[start, undefined]])
    for (const node of cameFrom.keys()) {
      for (const next of this.successors.get(node) ?? []) {
        if (!cameFrom.has(next)) cameFrom.set(next, node)
        if (next !== start) continue
        const cycle = []
        for (let at = node; at !== undefined; at = cameFrom.get(at)) cycle.unshift(at)
        return cycle
      }
    }
  }
}
