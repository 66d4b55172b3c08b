import { printable } from '@tpos/protocol'

const REDRAW_MS = 100
const BAR_WIDTH = 30

/** A progress bar on stderr, if that is a terminal. Work that ends in a moment shows none. */
export class Bar {
  private drawnAt = performance.now()
  private isShown = false

  draw(share: number, text: string): void {
    if (!process.stderr.isTTY || performance.now() - this.drawnAt < REDRAW_MS) return
    this.drawnAt = performance.now()
    this.isShown = true
    const bar = '█'.repeat(Math.round(BAR_WIDTH * Math.min(1, share || 0))).padEnd(BAR_WIDTH, '░')
    process.stderr.write(`\r\x1b[K${printable(`${bar} ${text}`).slice(0, (process.stderr.columns || 80) - 1)}`)
  }

  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K')
    this.isShown = false
  }
}

/** A line of counts at the foot of a terminal. Anywhere else it prints nothing. */
export class Progress {
  done = 0
  failed = 0
  private readonly startedAt = performance.now()
  private readonly timer: NodeJS.Timeout | undefined
  private readonly write = process.stderr.write.bind(process.stderr)
  private shown = false

  /** `share` gives how much of the input has been read, where its size is known. */
  constructor(
    enabled: boolean,
    private readonly share: () => number | undefined,
  ) {
    if (!enabled) return
    this.timer = setInterval(() => this.draw(), REDRAW_MS).unref()
    process.stderr.write = ((...args: Parameters<typeof process.stderr.write>): boolean => {
      this.clear()
      return this.write(...args)
    }) as typeof process.stderr.write
  }

  /** Makes way for other output. */
  clear(): void {
    if (this.shown) this.write('\r\x1b[K')
    this.shown = false
  }

  finish(): void {
    if (!this.timer) return
    clearInterval(this.timer)
    this.clear()
    this.write(`${this.counts()} in ${(this.seconds()).toFixed(1)} s\n`)
  }

  private draw(): void {
    const share = this.share()
    const read = share === undefined ? '' : `, ${Math.floor(share * 100)}% read`
    this.write(`\r\x1b[K${this.counts()}, ${Math.round(this.done / this.seconds()).toLocaleString('en')}/s${read}`)
    this.shown = true
  }

  private counts(): string {
    return `${this.done.toLocaleString('en')} done, ${this.failed.toLocaleString('en')} failed`
  }

  private seconds(): number {
    return (performance.now() - this.startedAt) / 1000
  }
}
