// `tpos sim` and `tpos tune` in their pool, against the same commands on one thread.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const file = (path) => fileURLToPath(new URL(path, import.meta.url))
const COMMANDS = {
  sim: ['--policy', 'fair,tpos,strict,fifo,ageing,edf,sjf,easy'],
  tune: ['--goal', 'p99 of TRANSFER under 20 ms'],
}

const row = (title, command, duration) => ({
  title: `${title}, in a pool against one thread`,
  trial: 'labCommand',
  options: { command, duration },
  unit: 'ms',
  sides: [{ label: 'in a pool' }, { label: '--threads 1', threads: 1 }],
  lower: true,
  inverse: true,
  atLeast: 1.6,
  skip: availableParallelism() < 2 && 'there is only one CPU',
})

export const simThreadRows = {
  'sim-pool': row('`tpos sim` with eight policies', 'sim', '2h'),
  'tune-pool': row('`tpos tune` on 15 minutes of work', 'tune', '15m'),
  'tune-pool-long': row('`tpos tune` on an hour of work', 'tune', '1h'),
}

/** The time of the whole command. Every run must print what the first did. */
export function labCommand({ folder, command, duration, threads }) {
  const workload = join(folder, `${command}.json`)
  const bank = JSON.parse(readFileSync(file('../examples/lab/bank.json'), 'utf8'))
  writeFileSync(workload, JSON.stringify({ ...bank, duration }))
  const args = [file('../dist/cli.js'), command, workload, ...COMMANDS[command], '--json']
  const startedAt = performance.now()
  const output = execFileSync(process.execPath, threads ? [...args, '--threads', `${threads}`] : args, {
    encoding: 'utf8',
  })
  const ms = performance.now() - startedAt
  const first = join(folder, `${command}-${duration}.out`)
  if (!existsSync(first)) writeFileSync(first, output)
  assert.equal(output, readFileSync(first, 'utf8'))
  return ms
}
