import { createInterface, emitKeypressEvents, type Interface, type Key } from 'node:readline'
import { PassThrough } from 'node:stream'

/** What a line is asked for with. */
export interface Question {
  readonly text: string
  readonly isSecret?: boolean
}

/** With this many keys typed ahead, reading pauses. */
const MAX_TYPED_AHEAD = 65_536
const CLEAR_LINE = '\r\x1b[K'

/**
 * Reads lines from a person. Keys that are typed ahead wait unseen until a line is asked for, since that line may be a
 * password. Each line has an editor of its own, so no history, undo or yank can bring a password back.
 */
export class Keyboard {
  /** Called for Ctrl-C, once what was typed has been discarded. */
  onInterrupt: () => void = () => process.exit(130)
  /** Called for Ctrl-D, and when the input ends. */
  onEnd: () => void = () => {}
  private readonly output = process.stdout.isTTY ? process.stdout : process.stderr
  private history: string[] = []
  private typedAhead: [text: string | undefined, key: Key][] = []
  private reading: { question: Question; editor: Interface; resolve(line: string | undefined): void } | undefined
  private afterReturn = false
  private isClosed = false

  constructor() {
    emitKeypressEvents(process.stdin)
    process.stdin.setRawMode(true).on('keypress', this.take).on('end', this.end)
  }

  get isReading(): boolean {
    return this.reading !== undefined
  }

  /** Gives `undefined` once the keyboard is closed. */
  read(question: Question): Promise<string | undefined> {
    return new Promise((resolve) => (this.isClosed ? resolve(undefined) : this.edit(question, resolve)))
  }

  /** Discards what has been typed. A line that is being read starts afresh, for this question. */
  restart(question: Question): void {
    this.typedAhead = []
    const resolve = this.stopEditing()
    if (resolve) this.edit(question, resolve)
    if (!this.isClosed) process.stdin.resume()
  }

  /** Lets `write` put out whole lines, above the line that is being typed. */
  above(write: () => void): void {
    if (this.reading) this.output.write(CLEAR_LINE)
    write()
    this.draw()
  }

  close(): void {
    if (this.isClosed) return
    this.isClosed = true
    if (this.reading) this.output.write('\n')
    this.stopEditing()?.(undefined)
    process.stdin.off('keypress', this.take).off('end', this.end).setRawMode(false).pause()
  }

  private edit(question: Question, resolve: (line: string | undefined) => void): void {
    const { text: prompt, isSecret } = question
    const shown = isSecret ? {} : { output: this.output, history: this.history }
    const editor = createInterface({ input: new PassThrough(), terminal: true, prompt, ...shown })
    this.reading = { question, editor, resolve }
    if (isSecret) editor.on('line', () => this.output.write('\n'))
    else editor.on('history', (history) => (this.history = history))
    editor.on('line', (line) => this.stopEditing()?.(line))
    this.draw()
    this.feed()
  }

  private stopEditing(): ((line: string | undefined) => void) | undefined {
    const { reading } = this
    this.reading = undefined
    reading?.editor.close()
    return reading?.resolve
  }

  private draw(): void {
    if (this.reading?.question.isSecret) this.output.write(CLEAR_LINE + this.reading.question.text)
    else this.reading?.editor.prompt(true)
  }

  private feed(): void {
    let fed = 0
    for (; this.reading && fed < this.typedAhead.length; fed++) {
      const [text, key] = this.typedAhead[fed] as [string, Key]
      this.reading.editor.write(text, key)
    }
    this.typedAhead.splice(0, fed)
    if (this.typedAhead.length >= MAX_TYPED_AHEAD) process.stdin.pause()
    else process.stdin.resume()
  }

  private readonly take = (text: string | undefined, key: Key): void => {
    const isEndOfCrLf = this.afterReturn && key.name === 'enter'
    this.afterReturn = key.name === 'return'
    const control = key.ctrl ? key.name : undefined
    if (control === 'c') {
      this.restart(this.reading?.question ?? { text: '' })
      this.onInterrupt()
    } else if (control === 'd' && !this.reading?.editor.line) this.end()
    else if (control === 'z') this.suspend()
    else if (!isEndOfCrLf) {
      this.typedAhead.push([text, key])
      this.feed()
    }
  }

  private readonly end = (): void => {
    this.close()
    this.onEnd()
  }

  /** In raw mode the terminal does not stop the process by itself. */
  private suspend(): void {
    if (process.platform === 'win32') return
    process.stdin.setRawMode(false)
    // The call returns once the process has been continued.
    process.kill(process.pid, 'SIGTSTP')
    process.stdin.setRawMode(true)
    this.draw()
  }
}
