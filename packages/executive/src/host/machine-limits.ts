// What the host's machine allows in memory and CPUs, and whether a debugger is attached.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { availableParallelism, totalmem } from 'node:os'
import { hasInspector } from '@tpos/link'

export function isInspectorOpen(): boolean {
  return hasInspector() && createRequire(import.meta.url)('node:inspector').url() !== undefined
}

/** A container's CPU quota, which `availableParallelism` leaves out on Node 20. */
function cpuQuota(): number {
  for (const files of [['cpu.max'], ['cpu/cpu.cfs_quota_us', 'cpu/cpu.cfs_period_us']]) {
    try {
      const text = files.map((file) => readFileSync(`/sys/fs/cgroup/${file}`, 'utf8')).join(' ')
      const [quota = 0, period = 0] = text.split(/\s+/).map(Number)
      if (quota > 0 && period > 0) return Math.ceil(quota / period)
    } catch {
      // Not this version of cgroups, or not Linux.
    }
  }
  return Infinity
}

/** What the machine or container allows. */
export const hostMemory = (): number => Math.min(totalmem(), process.constrainedMemory() || Infinity)
export const hostCpus = (): number => Math.min(availableParallelism(), cpuQuota())
