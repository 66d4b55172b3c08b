import { type ChildProcess, spawn } from 'node:child_process'
import type { Socket } from 'node:net'
import { gate, setImmediate, sleep } from '@tpos/protocol'
import { createBoard, Slot } from './board.js'
import { entryFile } from './entry-file.js'
import { Fd, type Frame, frameReader, toFrame } from './frames.js'
import { heapFlagsOfChild } from './heap-limit.js'
import { type Launch, launchOfChild } from './node-flags.js'
import { HAS_GROUPS, HOST_SIGNALS } from './process-group.js'
import { type Batch, type Link, type LinkListener, type Order, STRIDE } from './wire.js'

const MAX_STARTS = 5
/** How long the pipes of a child that has exited may take to close. While a test fakes `nextTick`, they never do. */
const DRAIN_MS = 1000

/** A copy in a child process. With no shared memory nothing can be recalled, so its dispatches have one member. */
export class ProcessLink implements Link {
  readonly board = createBoard()
  readonly gone: Promise<void>
  private child!: ChildProcess
  private pipes: (Socket | undefined)[] = []
  /** What has been sent, until the child first reports or is killed. */
  private earlyOrders: Buffer[] | undefined = []
  private offered = 0
  private taken = 0
  private onProfile: ((text: string | undefined) => void) | undefined

  constructor(
    private readonly listener: LinkListener,
    isDebugging: boolean,
    heapLimitMiB: number,
  ) {
    const inspect = isDebugging ? ['--inspect=127.0.0.1:0'] : []
    const launch = launchOfChild()
    launch.execArgv.push(...heapFlagsOfChild(heapLimitMiB), ...inspect)
    const gone = gate()
    this.gone = gone.promise
    this.start(launch, MAX_STARTS, (how, error) => {
      this.onProfile?.(undefined)
      listener.exited(how, error)
      gone.resolve()
    })
  }

  private start(launch: Launch, startsLeft: number, exited: (how: string, error?: Error) => void): void {
    this.child = spawn(process.execPath, [...launch.execArgv, entryFile('copy-process')], {
      env: launch.env,
      stdio: ['ignore', 'pipe', 'pipe', 'pipe', 'pipe', 'pipe'],
      // Its own process group: Ctrl-C is for the host, which may want to finish its work first.
      detached: HAS_GROUPS,
      windowsHide: true,
    })
    this.child.unref()
    this.pipes = Array.from(this.child.stdio ?? [], (pipe) => (pipe ?? undefined) as Socket | undefined)
    // A pipe breaks when the child dies, and its exit tells why.
    for (const pipe of this.pipes) pipe?.unref().on('error', () => {})
    this.child.stdout?.on('data', (chunk) => process.stdout.write(chunk))
    this.child.stderr?.on('data', (chunk) => process.stderr.write(chunk))
    const drained = Promise.all([this.read(Fd.reports), this.read(Fd.vitals)])
    this.child.on('error', (error) => exited('its process could not be run', error))
    this.child.once('exit', async (code, signal) => {
      await Promise.race([drained, sleep(DRAIN_MS, false).then(() => new Promise<void>(setImmediate))])
      // A child cannot ignore the host's signals until Node has started. By then the child has done nothing, so another
      // child takes its place.
      if (this.earlyOrders && signal && HOST_SIGNALS.includes(signal) && startsLeft > 1)
        this.startAgain(launch, startsLeft - 1, exited)
      else exited(`its process ${signal ? `was ended by ${signal}` : `exited with code ${code}`}`)
    })
    for (const frame of this.earlyOrders ?? []) this.pipes[Fd.orders]?.write(frame)
  }

  private startAgain(...[launch, startsLeft, exited]: Parameters<ProcessLink['start']>): void {
    try {
      this.start(launch, startsLeft, exited)
    } catch (error) {
      exited('its process could not be run', error as Error)
    }
  }

  send(order: Order): void {
    const frame = toFrame(order)
    this.earlyOrders?.push(frame)
    this.pipes[Fd.orders]?.write(frame)
  }

  dispatch(batch: Batch): void {
    this.offered = batch.length / STRIDE
    this.taken = 0
    this.send(batch)
  }

  claimed(): number {
    return this.taken
  }

  recall(): number {
    return this.offered
  }

  // The pipes deliver by themselves, and the child's sentinel sends readings unasked.
  poll(): void {}
  measure(): void {}

  profile(ms: number): Promise<string | undefined> {
    this.send({ type: 'profile', ms })
    return new Promise((resolve) => {
      this.onProfile = resolve
    })
  }

  kill(): Promise<void> {
    this.earlyOrders = undefined
    const { pid, exitCode, signalCode } = this.child
    try {
      // Kill the child's whole group, so that a command the child was waiting for goes too.
      if (pid && exitCode === null && signalCode === null) process.kill(HAS_GROUPS ? -pid : pid, 'SIGKILL')
    } catch {
      // The child has just ended by itself.
    }
    return this.gone.then(() => {
      this.offered = this.taken
    })
  }

  private read(fd: number): Promise<void> {
    const feed = frameReader<Frame>((frame) => this.open(frame))
    return new Promise((resolve) => {
      this.pipes[fd]?.once('close', resolve).on('data', (chunk: Buffer) => {
        this.listener.opening()
        try {
          feed(chunk)
        } catch {
          // Something in the child has written on our pipe: nothing more that the child says can be trusted.
          this.pipes[fd]?.destroy()
          this.child.kill('SIGKILL')
        }
        this.listener.delivered()
      })
    })
  }

  private open(frame: Frame): void {
    switch (frame.type) {
      case 'claimed':
        this.taken++
        break
      case 'rested':
        this.listener.rested()
        break
      case 'done':
        this.listener.done(frame.run, frame.cpuMs, frame.result, frame.messages)
        break
      case 'requests':
        for (let i = 0; i < frame.requests.length; i += 2)
          this.listener.request(frame.requests[i] as number, frame.requests[i + 1] as string)
        break
      case 'profile':
        this.onProfile?.(frame.text)
        break
      case 'vitals':
        this.board[Slot.holder] = frame.holder
        this.board[Slot.active] = frame.active
        this.listener.measured(frame.bytes)
        break
      default:
        this.earlyOrders = undefined
        this.listener.report(frame)
    }
  }
}
