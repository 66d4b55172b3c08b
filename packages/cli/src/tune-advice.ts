import { POLICY_NAMES, type PolicyName } from '@tpos/kernel'
import * as lab from '@tpos/lab'
import { MiB, oneLine } from '@tpos/protocol'

/** What `tpos tune` has found, as settings to paste. */
export function advice(
  { isMet, core, policy, bypass, goals, result, runs, notes, unseen }: lab.Tuning,
  { unit, processors, site: { cpus: ownCpus } }: lab.Workload,
  { cpus = ownCpus, maxTasks, concurrency, maxCopies, loadTime, placement }: Record<string, unknown>,
): string {
  const reached = goals.map(
    ({ goal, limitMs, reachedMs, recordedMs }) =>
      `  ${goal}: ${lab.time(reachedMs)}, against a goal of ${lab.time(limitMs)}${recordedMs === undefined ? '' : ` (as recorded: ${lab.time(recordedMs)})`}`,
  )
  const remarks = notes.length > 0 ? ['', ...notes.map(oneLine)] : []
  const site = `${lab.sizeText(core, unit)} of memory (core) and the policy ${policy}`
  const doubts = unseen.map((reason) => `  ${oneLine(reason)}`)
  if (!isMet && result.failed === 0 && goals.every(({ reachedMs, limitMs }) => reachedMs < limitMs)) {
    return [
      'No settings can be certified, since the simulator does not see all that happened in this workload:',
      ...doubts,
      `In ${runs} simulations without that, the least that meets the goal is ${site}:`,
      ...reached,
      'Check it with `tpos load --goal --store`, on your own processors.',
      ...remarks,
    ].join('\n')
  }
  if (!isMet) {
    const refusals = result.failed > 0 ? [`  ${result.failed} jobs were refused for want of room`] : []
    return [
      `No settings meet the goal, in ${runs} simulations. The closest has ${site}:`,
      ...reached,
      ...refusals,
      'Try a larger --max-core, or more --cpus.',
      ...(doubts.length > 0 ? ['The simulator does not see all that happened in this workload:', ...doubts] : []),
      ...remarks,
    ].join('\n')
  }
  const settings = (given: object): string[] =>
    Object.entries(given).flatMap(([name, value]) => (Number.isFinite(value) ? `${name}: ${value}` : []))
  const assumed = [
    loadTime && `copies load in ${loadTime}`,
    placement === 'best-fit' && 'core has addresses, which it has not in an executive',
  ].filter(Boolean)
  const entries = processors.flatMap(({ name, keywords }) => {
    const counts = keywords
      .filter((keyword) => Object.hasOwn(bypass, keyword.name))
      .map((keyword) => `${JSON.stringify(keyword.name)}: { bypass: ${bypass[keyword.name]} }`)
    const own = [
      ...settings({ concurrency, maxCopies }),
      ...(counts.length > 0 ? [`keywords: { ${counts.join(', ')} }`] : []),
    ]
    return own.length > 0 ? [`    { module: ${JSON.stringify(name)}, ${own.join(', ')} },`] : []
  })
  return [
    `The least that meets the goal, in ${runs} simulations, is ${site}:`,
    ...reached,
    ...assumed.map((what) => `  It assumes that ${what}.`),
    ...remarks,
    '',
    `For createExecutive or tpos.config${entries.length > 0 ? ", with each processor's own module" : ''}:`,
    `  core: ${unit === 'bytes' && core % MiB === 0 ? `'${core / MiB}MiB'` : core},${unit === 'bytes' ? '' : " // counts the log's processors: multiply by the bytes that one stands for"}`,
    ...settings({ cpus, maxTasks }).map((setting) => `  ${setting},`),
    POLICY_NAMES.includes(policy as PolicyName)
      ? `  policy: '${policy}',`
      : `  policy, // your own ${JSON.stringify(policy)}`,
    ...(entries.length > 0 ? ['  processors: [', ...entries, '  ],'] : []),
  ].join('\n')
}
