import { clearTimeout, setTimeout, type Timeout } from '@tpos/protocol'
import type { Notification, PoolClient } from 'pg'
import type { Database } from './database.js'
import { channelOf, notifying, readNews } from './news.js'
import { identifier, sql } from './sql/text.js'

/** A node sends news for one lease after it has heard from anyone, and the shortest lease is a second. */
const GREET_EVERY_MS = 500
/** Time for the nodes to hear the first greeting. */
const SETTLE_MS = 25

/** Listens for the ends of jobs on behalf of a producer, and holds a connection only while it is turned on. */
export class EndListener {
  private isOn = false
  private running: Promise<void> | undefined
  private wake: (() => void) | undefined

  /** `onEnded` gets nothing if news may have been missed. */
  constructor(
    private readonly db: Database,
    private readonly onEnded: (ids: readonly string[] | undefined) => void,
  ) {}

  turn(isOn: boolean): void {
    this.isOn = isOn
    if (isOn) this.running ??= this.run()
    else this.wake?.()
  }

  async stop(): Promise<void> {
    this.turn(false)
    await this.running
  }

  private async run(): Promise<void> {
    while (this.isOn) {
      // Whoever waits also polls, and so learns of trouble with the server.
      await this.db
        .connect(this.db.readers)
        .then((client) => this.listenOn(client))
        .catch(() => this.pause(GREET_EVERY_MS))
    }
    this.running = undefined
  }

  private async listenOn(client: PoolClient): Promise<void> {
    const { db } = this
    const { schema } = db.address
    // A node that knows of nobody else sends no news. The greeting also shows whether the connection still works.
    const greeting = notifying(schema, [JSON.stringify({ from: db.node })])
    let isBroken = true
    client.on('notification', this.hear)
    try {
      await db.send(client, sql`LISTEN ${identifier(channelOf(schema))}; ${greeting}`)
      await this.pause(SETTLE_MS)
      if (this.isOn) this.onEnded(undefined)
      while (await this.pause(GREET_EVERY_MS)) await db.send(client, greeting)
      await db.send(client, sql`UNLISTEN *`)
      isBroken = false
    } finally {
      client.off('notification', this.hear).release(isBroken)
    }
  }

  private readonly hear = ({ payload }: Notification): void => {
    const ended = readNews(payload)?.ended
    if (Array.isArray(ended)) this.onEnded(ended)
  }

  /** Ends early if the listener is turned off. Says whether the listener is on. */
  private async pause(ms: number): Promise<boolean> {
    if (!this.isOn) return false
    let timer: Timeout | undefined
    await new Promise<void>((resolve) => {
      this.wake = resolve
      timer = setTimeout(resolve, ms)
    })
    clearTimeout(timer)
    return this.isOn
  }
}
