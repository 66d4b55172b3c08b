import { createRequire, register } from 'node:module'
import { dirname, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Policy } from '@tpos/kernel'
import { isBuiltIn, unbounded } from '@tpos/lab'
import { loadPolicy } from '../modules.js'

/** What follows `--policy`, or `null` for the policy without counts that `tpos sim` shows by default. */
export type PolicySource = string | null

const RUN = 'tpos-run'

/** Node keeps one instance of a module for each URL, so a run's number is passed on to all that its policy imports. */
const HOOKS = `export async function resolve(specifier, context, next) {
  const found = await next(specifier, context)
  const run = context.parentURL?.startsWith('file:') && new URL(context.parentURL).searchParams.get('${RUN}')
  if (!run || !found.url.startsWith('file:') || /^tpos($|\\/)/.test(specifier)) return found
  const url = new URL(found.url)
  url.searchParams.set('${RUN}', run)
  return { ...found, url: url.href }
}`

const { cache } = createRequire(import.meta.url)
const OWN_FOLDER = dirname(fileURLToPath(import.meta.url)) + sep

/** Loads policies so that no run meets state that another has left, in the policy's module or in any that it imports. */
export class PolicySources {
  /** Those loaded since the last run of any module, which may share what they import. */
  private readonly unused = new Map<string, Policy>()
  private readonly sources = new Map<Policy, PolicySource>([[unbounded, null]])
  private readonly required = new Set<string>()
  private runs = 0
  private hasHooks = false

  async load(name: string): Promise<Policy> {
    const before = new Set(Object.keys(cache))
    const policy = this.unused.get(name) ?? (await loadPolicy(name, () => this.query()))
    for (const file of Object.keys(cache))
      if (!before.has(file) && !file.endsWith('.node') && !file.startsWith(OWN_FOLDER)) this.required.add(file)
    this.unused.set(name, policy)
    this.sources.set(policy, name)
    return policy
  }

  sourceOf(policy: Policy): PolicySource {
    return this.sources.has(policy) ? (this.sources.get(policy) as PolicySource) : policy.name
  }

  /** Gives `use` a policy that has never run. */
  async withFresh<T>(source: PolicySource | undefined, use: (policy: Policy | undefined) => T): Promise<T> {
    if (typeof source !== 'string') return use(source === null ? unbounded : undefined)
    const policy = await this.load(source)
    try {
      return use(policy)
    } finally {
      if (!isBuiltIn(policy)) this.forget()
    }
  }

  private forget(): void {
    for (const file of this.required) delete cache[file]
    this.required.clear()
    this.unused.clear()
    this.runs++
  }

  private query(): string {
    if (this.runs === 0) return ''
    if (!this.hasHooks) register(`data:text/javascript,${encodeURIComponent(HOOKS)}`)
    this.hasHooks = true
    return `?${RUN}=${this.runs}`
  }
}
