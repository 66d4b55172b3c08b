import { open } from 'node:fs/promises'
import { type Executive, type ExecutiveOptions, readConfig, startExecutive } from '@tpos/executive'
import { checkOptions, checks, maskText, messageOf, show, toPlainJson } from '@tpos/protocol'
import { type Line, readLines } from './lines.js'
import { loadPolicy } from './modules.js'
import { Outcomes, type Write } from './outcomes.js'
import { Progress } from './progress.js'
import { parseRequest, type Request } from './request.js'

export interface RunFlags extends Pick<ExecutiveOptions, 'core' | 'cpus' | 'trace'> {
  policy?: string
  store?: string
  input?: string
  timeout?: string
  options?: unknown
  serial?: boolean
}

interface Input {
  readonly chunks: AsyncIterable<Buffer>
  share(): number | undefined
}

/** The `run` command. True if every transaction committed. */
export async function run(modules: string[], flags: RunFlags): Promise<boolean> {
  const { core, cpus, store, trace, options } = flags
  const policy = flags.policy === undefined ? undefined : await loadPolicy(flags.policy)
  const processors = modules.map((module) => ({ module, options }))
  const { timeout } = checkOptions({ timeout: flags.timeout }, { timeout: checks.timeout }, 'tpos run')
  const input = await openInput(flags.input)
  const write = claimStdout()
  const tp = await startExecutive(readConfig({ processors, core, cpus, policy, store, trace }))
  const isTyping = input.chunks === process.stdin && process.stdin.isTTY
  const progress = new Progress(process.stderr.isTTY && !isTyping, input.share)
  const print: Write = (text, written) => {
    if (process.stdout.isTTY) progress.clear()
    write(text, written)
  }
  const outcomes = new Outcomes(print, flags.serial ? 1 : undefined)

  function start(line: Line): void {
    const request = parseRequest(line)
    if (!request) return
    const fill = outcomes.reserve('text' in line ? line.text.length : 0)
    const head = `{"line":${line.number},"keyword":${JSON.stringify(request.keyword)},`
    const settle = (ok: boolean, body: string): void => {
      progress.done++
      if (!ok) progress.failed++
      fill(`${escapeControls(`${head}"ok":${ok},${body}`)}}\n`)
    }
    const fail = (error: unknown): void => settle(false, `"error":${describe(error)}`)
    if ('error' in request) fail(request.error)
    else transact(tp, request, timeout).then((body) => settle(true, body), fail)
  }

  try {
    for await (const lines of readLines(input.chunks)) {
      for (const line of lines) {
        if (outcomes.isFull) await outcomes.room()
        await tp.admission.ready()
        start(line)
      }
    }
  } finally {
    await outcomes.drained()
    progress.finish()
    await tp.claimedJobs.outstanding.finished()
    const left = (await tp.config.store.census().catch(() => [])).reduce((sum, [, count]) => sum + count, 0)
    if (left > 0) console.error(`tpos: ${left} ${left === 1 ? 'job stays' : 'jobs stay'} in the store for a later run.`)
    await tp.close()
  }
  return progress.failed === 0
}

async function transact(
  tp: Executive,
  { keyword, input, priority, key }: Request,
  timeout: number | undefined,
): Promise<string> {
  const messages: string[] = []
  const result = await tp.admission.call(keyword, input, {
    priority,
    key,
    timeout,
    onMessage: (message) => void messages.push(toPlainJson(message)),
  })
  return `"result":${toPlainJson(result)}${messages.length > 0 ? `,"messages":[${messages}]` : ''}`
}

function describe(error: unknown): string {
  const { code, id, committedSteps } = Object(error)
  return JSON.stringify({
    code: typeof code === 'string' || typeof code === 'number' ? code : 'THROWN',
    message: maskText(messageOf(error)),
    id: code === 'IN_DOUBT' ? id : undefined,
    committedSteps,
  })
}

/** JSON leaves these as they are, and some terminals obey them. */
function escapeControls(json: string): string {
  return json.replace(
    /[\x7f-\x9f\u2028\u2029]/g,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

async function openInput(path: string | undefined): Promise<Input> {
  if (path === undefined || path === '-') return { chunks: process.stdin, share: () => undefined }
  try {
    const file = await open(path)
    const stats = await file.stat()
    if (stats.isDirectory()) throw new Error('it is a folder')
    const stream = file.createReadStream()
    return { chunks: stream, share: () => (stats.size > 0 ? Math.min(1, stream.bytesRead / stats.size) : undefined) }
  } catch (error) {
    throw new Error(`cannot read the input ${show(path)}: ${messageOf(error)}`)
  }
}

/** Keeps stdout for outcomes. Whatever else is printed there, a handler's `console.log` above all, goes to stderr. */
function claimStdout(): Write {
  const { stdout, stderr } = process
  const write = stdout.write.bind(stdout)
  stdout.write = ((...args: Parameters<typeof write>): boolean => stderr.write(...args)) as typeof write
  stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` that has seen enough is not worth a message.
    if (error.code !== 'EPIPE') console.error(`tpos: cannot write the output: ${error.message}`)
    process.exit(2)
  })
  return (text, written) => write(text, (error) => error || written())
}
