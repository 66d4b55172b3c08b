import { type Claim, type Claimed, MAX_HELD_GROUPS } from '../job.js'
import type { Entry, Head, Lanes } from './lanes.js'
import type { Room } from './limits.js'

/** A group that has given a job to the claim. */
interface Share {
  readonly group: string
  readonly againInMs: number | undefined
  lastSeq: number
  /** How many more its limits let through. */
  room: number
}

/** Chooses the jobs of one claim that goes by groups, as `Claimed` describes. It changes nothing in the store. */
export class GroupRound {
  /** The `seq` of each job that is chosen. */
  readonly chosen: number[] = []
  readonly report: { -readonly [Name in Exclude<keyof Claimed, 'jobs'>]?: Claimed[Name] } = {}
  private readonly seen = new Set<string>()
  private readonly shares: Share[] = []
  private bytes = 0

  constructor(
    private readonly lanes: Pick<Lanes, 'oldestHeads' | 'headAfter' | 'ofGroup'>,
    private readonly claim: Claim,
    private readonly roomOf: (head: Head) => Room,
  ) {
    for (const head of lanes.oldestHeads(claim, Math.floor(claim.limit / 2))) if (this.left > 0) this.serve(head)
    this.goRound()
    this.shareOut()
    for (const { group, lastSeq, room, againInMs } of this.shares)
      if (room === 0 && againInMs !== undefined && lanes.ofGroup(claim, group, lastSeq, 1).length > 0)
        this.wakeIn(againInMs)
  }

  private get left(): number {
    return this.chosen.length > 0 && this.bytes >= this.claim.bytes ? 0 : this.claim.limit - this.chosen.length
  }

  /** Takes one job of each group, until the claim is full or the round is back where it began. */
  private goRound(): void {
    const { claim, report } = this
    const passed = new Set<string>()
    let after = claim.cursor
    let held = 0
    report.cursor = after
    while (this.left > 0) {
      const head = this.lanes.headAfter(claim, after)
      after = head?.group
      if (!head) {
        if (report.hasWrapped) return
        report.hasWrapped = true
        continue
      }
      if (passed.has(head.group)) return
      if (held === MAX_HELD_GROUPS) {
        report.isCut = true
        return
      }
      passed.add(head.group)
      report.cursor = head.group
      if (!this.seen.has(head.group) && !this.serve(head)) held++
    }
  }

  /** Divides what is left evenly, and again for as long as some groups leave part of their share. */
  private shareOut(): void {
    let open = this.shares.filter(({ room }) => room > 0)
    while (open.length > 0 && this.left > 0) {
      const even = Math.max(1, Math.floor(this.left / open.length))
      open = open.filter((share) => {
        const wanted = Math.min(even, share.room, this.left)
        if (wanted === 0) return false
        const entries = this.lanes.ofGroup(this.claim, share.group, share.lastSeq, wanted)
        for (const entry of entries) if (this.left > 0) this.choose(share, entry)
        return entries.length === wanted && share.room > 0
      })
    }
  }

  /** False if a limit holds the group back. */
  private serve(head: Head): boolean {
    const { count, againInMs } = this.roomOf(head)
    this.seen.add(head.group)
    if (count === 0) {
      if (againInMs !== undefined) this.wakeIn(againInMs)
      return false
    }
    const share = { group: head.group, againInMs, lastSeq: 0, room: count }
    this.shares.push(share)
    this.choose(share, head)
    return true
  }

  private choose(share: Share, { seq, bytes }: Entry): void {
    this.chosen.push(seq)
    this.bytes += bytes
    share.lastSeq = seq
    share.room--
  }

  private wakeIn(ms: number): void {
    this.report.againInMs = Math.min(ms, this.report.againInMs ?? ms)
  }
}
