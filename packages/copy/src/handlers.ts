// Turns a processor's definition into functions that a run can call, with the keywords' schemas around them.
import { contextOf, findApi, type Manifest, readManifest } from '@tpos/link'
import type { Handler, ProcessorDefinition, Schema, Tx } from '@tpos/processor'
import { field, show, TposError } from '@tpos/protocol'
import { NextStep } from './next-step.js'
import { resultFault } from './result-faults.js'

interface Written {
  run: Handler
  input?: Schema
  output?: Schema
}

export type Invoke = (input: unknown, tx: Tx<never>) => unknown

const MAX_ISSUES = 100

/** A processor's definition, checked and ready to run. */
export class Handlers {
  readonly manifest: Manifest
  readonly definition: ProcessorDefinition

  constructor(definition: unknown) {
    this.manifest = readManifest(definition)
    this.definition = definition as ProcessorDefinition
  }

  bind<K extends { name: string }>(
    keywords: readonly (K | undefined)[],
  ): ((K & { invoke: Invoke; calmRuns: number }) | undefined)[] {
    return keywords.map((keyword) => keyword && { ...keyword, invoke: inTrace(this.get(keyword.name)), calmRuns: 0 })
  }

  /** A keyword's handler inside its schemas. The call stays synchronous if the handler and the schemas all are. */
  private get(name: string): Invoke {
    if (!this.manifest.keywords.has(name))
      throw new Error(`the processor no longer has the keyword ${show(name)}. Reload it.`)
    const written = this.definition.keywords[name] as Written | Handler
    if (typeof written === 'function') return written
    const { input, output } = written
    const run: Invoke = (value, tx) => written.run(value, tx)
    const checked: Invoke = input
      ? (value, tx) => after(validate(input, value, name, 'input'), (valid) => run(valid, tx))
      : run
    return output
      ? (value, tx) =>
          after(checked(value, tx), (result) =>
            result instanceof NextStep ? result : validate(output, result, name, 'result'),
          )
      : checked
  }
}

/** Where the copy has an OpenTelemetry SDK of its own, the handler's spans go below the span of the run. */
function inTrace(invoke: Invoke): Invoke {
  const api = findApi()
  if (!api) return invoke
  return (input, tx) => api.context.with(contextOf(api, tx), () => invoke(input, tx))
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
}

function after<T>(value: T | PromiseLike<T>, next: (value: T) => unknown): unknown {
  return isThenable(value) ? Promise.resolve(value as PromiseLike<T>).then(next) : next(value)
}

function validate(schema: Schema, value: unknown, keyword: string, what: 'input' | 'result'): unknown {
  return after(schema['~standard'].validate(value), (outcome) => {
    if (!outcome.issues) return outcome.value
    const issues = outcome.issues.slice(0, MAX_ISSUES).map(({ message, path = [] }) => ({
      message,
      path: Array.from(path, (step) => {
        const key = typeof step === 'object' ? step.key : step
        return typeof key === 'number' ? key : String(key)
      }),
    }))
    const shown = issues.slice(0, 3).map(({ message, path }) => `${field(what, path)}: ${message}`)
    const more = outcome.issues.length - shown.length
    const text = `the ${what} of ${keyword} does not match its schema. ${shown.join('; ')}${more ? `; and ${more} more` : ''}`
    const error =
      what === 'input' ? new TposError('INVALID_INPUT', text) : resultFault(new TposError('BAD_VALUE', text))
    throw Object.assign(error, { issues })
  })
}
