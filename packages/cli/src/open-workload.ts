import * as lab from '@tpos/lab'

type Flags = Record<string, unknown>

const OPTIONS = ['timeUnit', 'runUnit', 'sizeUnit', 'decimal', 'dateOrder', 'encoding']

const given = (flags: Flags, names: readonly string[]): Flags =>
  Object.fromEntries(Object.entries(flags).filter(([name]) => names.includes(name)))

/** The workload that a command line names, read as its flags say. */
export async function open(path: string | undefined, flags: Flags): Promise<lab.Workload> {
  if (path === undefined) return lab.scenario(lab.STARVATION)
  return lab.readWorkload(path, { columns: given(flags, lab.ROLES), ...given(flags, OPTIONS) })
}
