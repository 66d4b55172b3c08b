// Checks what test/fixtures/job-flows.js has left behind. Each function gives a sentence for each broken promise.
//
// A flow is a submission: `begin` and `end` are the times around it, and `isDone` says whether its job is done.
// If the node died before it had an answer, there is no `end` and `isDone` is undefined.

/** `groups` has, for each group, the ids of its flows in the order that they committed. */
export function* checkOrder(flows, groups) {
  const byId = new Map(flows.map((flow) => [flow.id, flow]))
  for (const { id, group, isDone } of flows) {
    const commits = (groups.get(group) ?? []).filter((other) => other === id).length
    if (commits > 1 || (isDone !== undefined && commits !== Number(isDone))) yield `${id} committed ${commits} times`
  }
  for (const ids of groups.values()) {
    for (const [i, id] of ids.entries()) {
      const overtaken = ids.slice(i + 1).find((later) => byId.get(later).end < byId.get(id).begin)
      if (overtaken) yield `${id} overtook ${overtaken}`
    }
  }
}

/** `joins` has what each commit of a flow's last step saw, and `parts` how many of its parts committed in the end. */
export function* checkJoins(flows, joins, parts) {
  for (const { id, parts: fails, isDone } of flows) {
    const commits = joins.get(id) ?? []
    if (commits.length > 1 || (isDone !== undefined && commits.length !== Number(isDone)))
      yield `${id} joined ${commits.length} times`
    const outcomes = fails.map((hasFailed, part) => (hasFailed ? 'failed' : part))
    const done = fails.filter((hasFailed) => !hasFailed).length
    for (const saw of commits) {
      if (`${saw.outcomes}` !== `${outcomes}`) yield `${id} was given ${saw.outcomes}, and not ${outcomes}`
      if (saw.parts !== done || (parts.get(id) ?? 0) !== done) yield `${id} joined after ${saw.parts} of ${done} parts`
    }
  }
}

/**
 * `log` has the effects that were `made` and the values that were `given`, in order, and `committed` the values of each
 * flow. A node in `outlived` may have run on after another took its jobs, not knowing what that one had recorded.
 */
export function* checkEffects(log, committed, outlived) {
  const effects = new Map()
  const names = new Map()
  for (const { name, node, key, made, given } of log) {
    const effect = effects.get(name) ?? { key, nodes: [], values: [] }
    effects.set(name, effect)
    if (made) {
      if (key !== effect.key || (names.get(key) ?? name) !== name) yield `${name} has no key of its own`
      names.set(key, name)
      effect.values.push(made)
    }
    if (outlived.has(node)) continue
    if (made && effect.given) yield `${name} ran again after it was recorded`
    if (made && effect.nodes.includes(node)) yield `${name} ran twice with no crash`
    if (given && given !== (effect.given ?? given)) yield `${name} had two values`
    if (made) effect.nodes.push(node)
    effect.given ??= given
  }
  for (const [id, values] of committed) {
    for (const [step, value] of Object.entries(values))
      if (!effects.get(`${id} ${step}`)?.values.includes(value)) yield `${id} ${step} committed a value from nowhere`
  }
}
