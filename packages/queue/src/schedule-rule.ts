// Works out when a schedule fires. The store keeps a schedule's rule as JSON text.
import type { ScheduleSetting } from '@tpos/link'
import { badConfig, messageOf, show } from '@tpos/protocol'

export type Rule = Omit<ScheduleSetting, 'input'>

/** Stores hold this text and compare it, so it may never be written differently. */
export function writeRule({ cron, timeZone = 'UTC', every }: Rule): string {
  return JSON.stringify(cron === undefined ? { every } : { cron, timeZone })
}

export const readRule = (text: string): Rule => JSON.parse(text)

/**
 * The first occurrence after `now`, if there is one. An interval keeps in step with the occurrence `last`, and skips
 * those that have been missed.
 */
export async function nextAfter(
  { cron, timeZone = 'UTC', every = 0 }: Rule,
  now: number,
  last = now,
): Promise<number | undefined> {
  if (cron === undefined) return Math.ceil(last + every * (Math.floor(Math.max(0, now - last) / every) + 1))
  const { Cron } = await import('croner')
  return new Cron(cron, { timezone: timeZone }).nextRun(new Date(Math.max(now, last)))?.getTime()
}

/** As `nextAfter`, for a rule that has just been given. Throws if its cron line is wrong, or names no time to come. */
export async function firstAfter(rule: Rule, now: number, place: string): Promise<number> {
  const wrong = (why: string): Error => badConfig(`\`cron\` of ${place} is ${show(rule.cron)}, which ${why}`)
  // The library would take this as one date.
  if (rule.cron?.includes(':')) throw wrong("is not a cron line, as in '0 2 * * *'. For one time, submit with `at`.")
  const first = await nextAfter(rule, now).catch((error) => {
    throw wrong(`is not a cron line: ${messageOf(error).replace(/^Cron\w+: |\.$/g, '')}.`)
  })
  if (first === undefined) throw wrong('names no time that will come.')
  return first
}
