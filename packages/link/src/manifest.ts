// A copy reads a processor's definition into a manifest, which is all that the host learns of the processor.
import { badConfig, type Checked, checkOptions, checks, show } from '@tpos/protocol'
import { delay, limit, schedule } from './job-settings.js'

/** What a processor may set for all its keywords. */
const COMMON_SETTINGS = {
  priority: checks.priority,
  bypass: checks.bypass,
  timeout: checks.timeout,
  maxInput: checks.size,
  maxOutput: checks.size,
  maxUnit: checks.size,
  rerun: checks.boolean,
  retries: checks.integer(0),
  backoff: delay,
  roles: checks.names,
  internal: checks.boolean,
  quiet: checks.boolean,
  limit,
}

export const KEYWORD_SETTINGS = { ...COMMON_SETTINGS, schedule }

export const PROCESSOR_SETTINGS = {
  core: checks.size,
  concurrency: checks.integer(1),
  reusable: checks.boolean,
  resident: checks.integer(0),
  maxCopies: checks.integer(1),
  idle: checks.duration,
  isolation: checks.oneOf('thread', 'process'),
  ...COMMON_SETTINGS,
}

const schema = checks.when(
  'a Standard Schema, such as one of zod, valibot or arktype',
  (value) => typeof Object(value)['~standard']?.validate === 'function',
)

const KEYWORD = { run: checks.function(), input: schema, output: schema, ...KEYWORD_SETTINGS }

const DEFINITION = {
  name: checks.name,
  keywords: checks.object,
  setup: checks.function(),
  teardown: checks.function(),
  ...PROCESSOR_SETTINGS,
}

export type CheckedKeywordSettings = Checked<typeof KEYWORD_SETTINGS>

/** Settings in bytes and milliseconds, from a module or from the site that lists it. */
export interface Settings extends Checked<typeof PROCESSOR_SETTINGS> {
  readonly keywords: ReadonlyMap<string, CheckedKeywordSettings>
}

/** What the host learns of a processor without running its code. */
export interface Manifest extends Settings {
  readonly name: string
}

export function readManifest(definition: unknown): Manifest {
  const given = Object(definition).name
  const where = typeof given === 'string' ? `processor ${show(given)}` : 'a processor'
  const { name, keywords = {}, setup: _, teardown: __, ...settings } = checkOptions(definition, DEFINITION, where)
  if (!name) throw badConfig('a processor needs a `name`.')
  if (Object.keys(keywords).length === 0) throw badConfig(`${where} needs at least one keyword in \`keywords\`.`)
  const entries = Object.entries(keywords).map(([keyword, value]): [string, CheckedKeywordSettings] => {
    const place = `keyword ${show(keyword)} of ${where}`
    if (!isKeyword(keyword) && !isService(keyword))
      throw badConfig(
        `${place} must be one word of up to 256 characters, and may not start with { or $. The only keywords with a $ are ${SERVICES.join(', ')}.`,
      )
    if (typeof value === 'function') return [keyword, {}]
    const { run, input: _input, output: _output, ...own } = checkOptions(value, KEYWORD, place)
    if (!run) throw badConfig(`${place} needs a \`run\` function.`)
    return [keyword, own]
  })
  return { ...settings, name, keywords: new Map(entries) }
}

const SERVICES = ['$STARTUP', '$SHUTDOWN', '$LOGON', '$LOGOUT', '$DISCONNECT', '$BREAK', '$ABORT', '$FAILED'] as const

/** A keyword that the executive itself calls. */
export type Service = (typeof SERVICES)[number]

export function isService(keyword: string): boolean {
  return SERVICES.includes(keyword.toUpperCase() as Service)
}

/** One word, so that it can start a typed line. A leading `$` is reserved, and a leading `{` starts a JSON line. */
export function isKeyword(text: unknown): boolean {
  return typeof text === 'string' && /^(?![${])[^\s\p{Cc}\p{Cs}]{1,256}$/u.test(text)
}
