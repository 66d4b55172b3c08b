// Works out what holds for each keyword, from its module's settings and those of the site that lists the module.

import {
  type CheckedKeywordSettings,
  isService,
  KEYWORD_SETTINGS,
  type Manifest,
  PROCESSOR_SETTINGS,
  type Settings,
} from '@tpos/link'
import { badConfig, checkOptions, checks, MiB, show, utf8Length } from '@tpos/protocol'
import { FAILED_SERVICE } from '@tpos/store'
import type { KeywordLimits } from '../transaction/keyword-limits.js'

export const SITE_SETTINGS = { keywords: checks.object, ...PROCESSOR_SETTINGS }

export const DEFAULT_CORE = 64 * MiB
const DEFAULT_TIMEOUT_MS = 30_000
const DEFAULT_MAX_BYTES = 16 * MiB
const DEFAULT_MAX_UNIT = 64 * MiB
const DEFAULT_BACKOFF_MS = 1000

/**
 * The keyword as callers spell it. A service has no prefix, since only one processor of a site may have each service.
 */
export function fullNameOf(prefix: string, keyword: string): string {
  return isService(keyword) ? keyword : prefix + keyword
}

export function readSiteKeywords(
  keywords: Record<string, unknown>,
  where: string,
): Map<string, CheckedKeywordSettings> {
  return new Map(
    Object.entries(keywords).map(([name, settings]) => [
      name.toUpperCase(),
      checkOptions(settings, KEYWORD_SETTINGS, `keyword ${show(name)} of ${where}`),
    ]),
  )
}

/** Each keyword's settings. The site outranks the module, and within each a keyword outranks its processor. */
export function limitsOf(manifest: Manifest, overrides: Settings, maxBytes: number): KeywordLimits[] {
  const known = [...manifest.keywords.keys()].map((name) => name.toUpperCase())
  const stray = [...overrides.keywords.keys()].find((name) => !known.includes(name))
  if (stray) throw badConfig(`processor ${show(manifest.name)} has no keyword ${show(stray)} to override.`)
  return [...manifest.keywords].map(([name, own]) => {
    const all: CheckedKeywordSettings = {
      ...manifest,
      ...own,
      ...overrides,
      ...overrides.keywords.get(name.toUpperCase()),
    }
    if ((all.maxInput ?? 0) > maxBytes) {
      throw badConfig(
        `\`maxInput\` of keyword ${show(name)} is above the executive's \`maxBytes\`. Raise \`maxBytes\`, or lower \`maxInput\`.`,
      )
    }
    if (all.rerun === false && all.retries) {
      throw badConfig(
        `keyword ${show(name)} has \`rerun: false\`, so it cannot have \`retries\`. Set \`retries: 0\` on it.`,
      )
    }
    const isCalled = isService(name) && name.toUpperCase() !== FAILED_SERVICE
    if (all.schedule && isService(name))
      throw badConfig(`${name} is a service keyword, which only tpos calls, so it cannot have a \`schedule\`.`)
    const maxInput = all.maxInput ?? Math.min(DEFAULT_MAX_BYTES, maxBytes)
    if (all.schedule && utf8Length(all.schedule.input) > maxInput)
      throw badConfig(`the \`input\` of the \`schedule\` of keyword ${show(name)} is above its \`maxInput\`.`)
    return {
      name,
      priority: all.priority,
      bypass: all.bypass,
      timeout: all.timeout ?? DEFAULT_TIMEOUT_MS,
      maxInput,
      maxOutput: all.maxOutput ?? DEFAULT_MAX_BYTES,
      maxUnit: all.maxUnit ?? DEFAULT_MAX_UNIT,
      rerun: all.rerun ?? true,
      retries: all.retries ?? 0,
      backoff: all.backoff ?? DEFAULT_BACKOFF_MS,
      roles: all.roles,
      internal: all.internal,
      quiet: all.quiet ?? false,
      // The executive must be able to start, stop and log terminals on, whatever a processor's limit.
      limit: isCalled || all.limit?.length === 0 ? undefined : all.limit,
      schedule: all.schedule,
    }
  })
}
