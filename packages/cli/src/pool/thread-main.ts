import { deserialize } from 'node:v8'
import { runTrial, type Workload } from '@tpos/lab'
import { messageOf, TposError } from '@tpos/protocol'
import { workerData } from 'piscina'
import { open } from '../open-workload.js'
import { watched } from './extent.js'
import { PolicySources } from './policy-sources.js'
import type { Reply, Setup, Task } from './tasks.js'

type Job = ReturnType<ReturnType<Workload['jobs']>>

const { path, flags, workload }: Setup = workerData
const policies = new PolicySources()
const bySeed = new Map<number, Job[]>()
let reopened: Workload | undefined

async function jobsOf({ jobs }: Task): Promise<Workload['jobs']> {
  if (!jobs) {
    reopened ??= await open(path, flags)
    return reopened.jobs
  }
  const all: Job[] = bySeed.get(jobs.seed) ?? deserialize(jobs.bytes)
  bySeed.set(jobs.seed, all)
  return () => {
    let next = 0
    return () => all[next++]
  }
}

export default async function simulate(task: Task): Promise<Reply> {
  try {
    const source = watched({ ...workload, jobs: await jobsOf(task) }, (atMs) => task.reachedMs.fill(atMs))
    return { outcome: await policies.withFresh(task.policy, (policy) => runTrial(source, { ...task.options, policy })) }
  } catch (error) {
    const code = error instanceof TposError ? error.code : undefined
    return { code, message: messageOf(error), stack: Object(Object(error).cause).stack }
  }
}
