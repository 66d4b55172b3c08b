import { messageOf, printable, TposError, toPlainJson } from '@tpos/protocol'
import type { Terminal, Turn } from '@tpos/tds'
import type { Line } from '../lines.js'
import { parseRequest } from '../request.js'
import { FormEntry } from './form-entry.js'
import type { Keyboard, Question } from './keyboard.js'

const shown = (value: unknown): string =>
  printable(typeof value === 'string' ? value.replace(/\r?\n$/, '') : toPlainJson(value))

/** Sends a person's or a script's lines to a terminal, and shows what comes back. Without a keyboard, the lines are a script's. */
export class Screen {
  hasFailed = false
  isLeaving = false
  /** The prompt that was last shown, if it still waits, and its form. */
  private asked: Turn | undefined
  private entry: FormEntry | undefined
  private hasLoggedOn = false
  /** The request in flight. It waits while a new line goes through the logon dialog. */
  private work: Promise<void> | undefined
  private onLogonQuestion = (): void => {}
  /** A script's further lines were written for another prompt than the one that now waits. */
  private isOutOfStep = false

  constructor(
    private readonly line: Terminal,
    private readonly keyboard: Keyboard | undefined,
    private readonly isFresh: boolean,
  ) {}

  get question(): Question {
    return this.entry?.question ?? { text: this.asked ? '? ' : '> ' }
  }

  async start(): Promise<void> {
    const { line, keyboard } = this
    void line.closed.then((why) => this.ended(why))
    if (keyboard) {
      keyboard.onInterrupt = () => this.interrupt()
      // Ctrl-D leaves at once, even while a request waits for a server that is away.
      keyboard.onEnd = () => {
        this.isLeaving = true
        void line.disconnect()
      }
    }
    const { pending } = line
    if (pending?.logon) this.present(pending, true)
    else await this.loggedOn()
  }

  /** Resolves when the next line is wanted. False if none is. */
  async enter(typed: Line): Promise<boolean> {
    if (this.isOutOfStep) {
      this.complain(`the prompt has changed, so line ${typed.number} and those after it were not sent.`)
      return false
    }
    if (this.asked?.logon) await this.attempt(typed)
    else
      this.work = this.attempt(typed).finally(() => {
        this.work = undefined
      })
    while (this.work && !this.asked?.logon)
      await Promise.race([this.work, new Promise<void>((resolve) => (this.onLogonQuestion = resolve))])
    return !this.isLeaving
  }

  /** Called when the lines have ended. */
  finish(): void {
    if (this.keyboard) return
    if (!this.hasLoggedOn) throw new TposError('FORBIDDEN', 'the input ended before the logon dialog did.')
    if (this.entry?.isBegun && !this.isLeaving) this.complain('the input ended inside a form, which was not sent.')
  }

  /** What has been typed so far was meant for the earlier prompt, and must not answer this one. */
  pendingChanged(turn: Turn | undefined): void {
    if (this.isLeaving) return
    if (this.work || this.entry?.isBegun) this.discardLines()
    if (this.asked) this.note('(that prompt no longer waits)')
    this.present(turn, true)
    if (turn?.logon) this.onLogonQuestion()
  }

  private async attempt(typed: Line): Promise<void> {
    try {
      await this.take(typed)
    } catch (error) {
      const { code, issues, committedSteps } = Object(error)
      const { entry } = this
      if (entry && code === 'INVALID_INPUT' && Array.isArray(issues) && !committedSteps) {
        for (const text of entry.refuse(issues)) this.complain(text, code)
        this.askField(entry)
        return
      }
      this.complain(messageOf(error), code)
      if (code === 'SEND_VIOLATION') this.discardLines()
      if (!this.isLeaving) this.present(this.line.pending, false)
    }
  }

  private async take(typed: Line): Promise<void> {
    const { line, asked, entry } = this
    const text = 'text' in typed ? typed.text : undefined
    const options = { onMessage: (message: unknown): void => this.print(shown(message)) }
    if (text?.trim().toUpperCase() === 'BYE' && !this.question.isSecret) {
      this.isLeaving = true
      return asked?.logon ? undefined : line.bye()
    }
    if (asked && text !== undefined) {
      entry?.take(text)
      if (entry && this.askField(entry)) return
      const turn = await line.answer(entry ? entry.answer : text.trim(), options)
      this.present(turn, false)
      if (asked.logon && turn.done) await this.loggedOn()
      return
    }
    const request = parseRequest(typed)
    if (!request) return
    if ('error' in request) {
      // The further lines of a form cannot be told from commands.
      if (entry) this.discardLines()
      throw request.error
    }
    const { keyword, input, key, priority } = request
    if (key === undefined) return this.present(await line.begin(keyword, input, { ...options, priority }), false)
    const reply = await line.call(keyword, input, { ...options, key, priority })
    if (reply !== undefined) this.print(shown(reply))
  }

  /** Shows the conversation that was kept, which a logon dialog hides until its end. */
  private async loggedOn(): Promise<void> {
    const { line, keyboard, hasLoggedOn } = this
    this.hasLoggedOn = true
    if (!hasLoggedOn && this.isFresh && line.pending) await line.break()
    const { pending } = line
    if (pending && !keyboard && !hasLoggedOn)
      console.error('tpos: a prompt waits, so the first line is its answer. --fresh gives it up.')
    this.present(pending, true)
    if (!hasLoggedOn && keyboard) void this.showMail()
  }

  private present(turn: Turn | undefined, withMessages: boolean): void {
    this.asked = turn?.done === false ? turn : undefined
    this.entry = turn?.form && new FormEntry(turn.form)
    for (const value of [...((withMessages && turn?.messages) || []), turn?.reply])
      if (value !== undefined) this.print(shown(value))
    if (this.entry) this.askField(this.entry)
    if (this.keyboard?.isReading) this.keyboard.restart(this.question)
  }

  /** False if the form is filled in. A keyboard shows the question by itself. */
  private askField(entry: FormEntry): boolean {
    for (const text of entry.skipReadOnly()) this.print(text)
    const { question } = entry
    if (question && !this.keyboard) this.print(question.text.trimEnd())
    return question !== undefined
  }

  private discardLines(): void {
    if (this.keyboard) this.keyboard.restart(this.question)
    else this.isOutOfStep = true
  }

  /** A terminal without a user has no mail. One that reads a script leaves it for a person. */
  private async showMail(): Promise<void> {
    try {
      for await (const { value, ack } of this.line.mailbox()) {
        this.print(`* ${shown(value)}`)
        await ack()
      }
    } catch (error) {
      const { code } = Object(error)
      if (!['FORBIDDEN', 'BAD_CONFIG'].includes(code)) this.complain(messageOf(error), code)
    }
  }

  private interrupt(): void {
    const { line, work, asked } = this
    if (asked?.logon || !this.hasLoggedOn) process.exit(130)
    if (!work && !asked) this.note('(BYE logs off, and Ctrl-D disconnects)')
    line.break().then(
      () => {
        if (work || !asked || this.work) return
        this.note('(conversation given up)')
        this.present(line.pending, true)
      },
      (error) => this.isLeaving || this.complain(messageOf(error), error.code),
    )
  }

  private ended(why: Error & { code?: string }): void {
    if (this.isLeaving) return
    this.keyboard?.close()
    this.complain(why.message, why.code)
    process.exit(this.hasLoggedOn ? 1 : 2)
  }

  private print(text: string, stream: NodeJS.WriteStream = process.stdout): void {
    const write = (): void => void stream.write(`${text}\n`)
    if (this.keyboard) this.keyboard.above(write)
    else write()
  }

  private note(text: string): void {
    this.print(text, process.stderr)
  }

  private complain(message: string, code = 'Error'): void {
    this.hasFailed = true
    this.note(printable(`${code}: ${message}`))
  }
}
