// Checks what keywords and callers may say about jobs: delays, limits and schedules.
import {
  badConfig,
  borrow,
  type Check,
  type Checked,
  checkOptions,
  checks,
  parseDuration,
  show,
  toText,
} from '@tpos/protocol'

const MAX_DELAY_MS = 3650 * 86_400_000
const MAX_LIMITS = 8
const MAX_RATE_COUNT = 1_000_000
const MAX_WINDOW_MS = 31 * 86_400_000

/** A wait that is kept in the store. */
export const delay: Check<number> = {
  expected: "a duration of up to ten years, in milliseconds or as in '30s'",
  read(value: unknown): number | undefined {
    const ms = parseDuration(value)
    return ms <= MAX_DELAY_MS ? ms : undefined
  },
}

/** Reads as milliseconds since 1970. */
const at: Check<number> = {
  expected: 'a valid Date, at most ten years from now',
  read(value: unknown): number | undefined {
    const ms = Object.prototype.toString.call(value) === '[object Date]' ? Number(value) : Number.NaN
    return ms - Date.now() <= MAX_DELAY_MS ? ms : undefined
  },
}

/** What `submit` and `tx.submit` both take. */
export const JOB_OPTIONS = {
  key: checks.storedName,
  delay,
  at,
  priority: checks.priority,
  group: checks.storedName,
  retries: checks.integer(0),
  timeout: checks.timeout,
  debounce: checks.storedName,
}

export type SubmitTerms = Checked<typeof JOB_OPTIONS>

export function checkTiming({ at, delay }: SubmitTerms, where: string): void {
  if (at !== undefined && delay !== undefined) throw badConfig(`${where} takes \`at\` or \`delay\`, not both.`)
}

const WINDOWS: Readonly<Record<string, string>> = { sec: 's', second: 's', minute: 'm', hour: 'h', day: 'd' }

const rate: Check<{ count: number; windowMs: number }> = {
  expected: "1 to 1,000,000 starts in a window of up to 31 days, as in '100/s', '5/10s' or '1000/h'",
  read(value: unknown): { count: number; windowMs: number } | undefined {
    const [, digits, length, unit = ''] =
      /^(\d+) ?\/ ?([\d.]*) ?([a-z]+)$/.exec(typeof value === 'string' ? value : '') ?? []
    const count = Number(digits)
    const windowMs = parseDuration(`${length || 1}${WINDOWS[unit] ?? unit}`)
    return count >= 1 && count <= MAX_RATE_COUNT && windowMs >= 1 && windowMs <= MAX_WINDOW_MS
      ? { count, windowMs }
      : undefined
  },
}

const LIMIT = { name: checks.storedName, running: checks.integer(1), rate, perGroup: checks.boolean }

export type LimitSetting = Checked<typeof LIMIT>

export const limit: Check<readonly LimitSetting[]> = {
  expected: `an object such as { running: 5 }, or an array of up to ${MAX_LIMITS} of them`,
  read(value: unknown, where?: string): LimitSetting[] {
    const place = `\`limit\` of ${where}`
    const given = Array.isArray(value) ? value : [value]
    if (given.length > MAX_LIMITS) throw badConfig(`${place} may list ${MAX_LIMITS} limits, not ${given.length}.`)
    const limits = Array.from(given, (each) => checkOptions(each, LIMIT, place))
    if (limits.some(({ running, rate }) => !running && !rate))
      throw badConfig(`${place} needs \`running\` or \`rate\`.`)
    const twice = limits.find(({ name }, i) => name && limits.findIndex((other) => other.name === name) < i)
    if (twice) throw badConfig(`${place} has the name ${show(twice.name)} twice. Give each limit a name of its own.`)
    return limits
  },
}

const SCHEDULE = {
  cron: checks.when<string>("a cron line, as in '0 2 * * *'", (value) => checks.storedName.read(value) !== undefined),
  timeZone: checks.when<string>("a time zone, as in 'Europe/Paris'", isTimeZone),
  every: {
    expected: "a duration from 10 ms to ten years, in milliseconds or as in '5m'",
    read: (value: unknown): number | undefined => (parseDuration(value) >= 10 ? delay.read(value) : undefined),
  },
  input: checks.anything,
}

/** `input` is in its stored form. The cron line has yet to be parsed. */
export type ScheduleSetting = Omit<Checked<typeof SCHEDULE>, 'input'> & { readonly input: string }

export function readSchedule(value: unknown, place: string): ScheduleSetting {
  const { input, ...rule } = checkOptions(value, SCHEDULE, place)
  if ((rule.cron === undefined) === (rule.every === undefined))
    throw badConfig(`${place} needs \`cron\` or \`every\`, and not both.`)
  if (rule.every && rule.timeZone) throw badConfig(`\`timeZone\` of ${place} goes with \`cron\`, not with \`every\`.`)
  return { ...rule, input: toText(borrow(input, 'input', Infinity)) }
}

export const schedule: Check<ScheduleSetting> = {
  expected: 'a schedule',
  read: (value, where) => readSchedule(value, `\`schedule\` of ${where}`),
}

function isTimeZone(timeZone: unknown): boolean {
  try {
    return typeof timeZone === 'string' && Boolean(new Intl.DateTimeFormat('en', { timeZone }))
  } catch {
    return false
  }
}
