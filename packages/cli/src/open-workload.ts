import * as lab from '@tpos/lab'

type Flags = Record<string, unknown>

const OPTIONS = 'where timeIs delimiter rows join cpuShare timeUnit runUnit sizeUnit decimal dateOrder encoding'.split(
  ' ',
)
/** Each is true unless its `--no-` flag is given. */
const SWITCHES = ['header', 'spread', 'fold', 'preset']

const given = (flags: Flags, names: readonly string[]): Flags =>
  Object.fromEntries(Object.entries(flags).filter(([name]) => names.includes(name)))

/** The workload that a command line names, read as its flags say. */
export async function open(path: string | undefined, flags: Flags): Promise<lab.Workload> {
  if (path === undefined) return lab.scenario(lab.STARVATION)
  const switchedOff = SWITCHES.filter((name) => flags[name] === false)
  return lab.readWorkload(path, { columns: given(flags, lab.ROLES), ...given(flags, [...OPTIONS, ...switchedOff]) })
}
