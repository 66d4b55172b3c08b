import type { PlainSignatures } from './plain-module.js'
import type { Next, Postponed } from './registry.js'
import type { Schema } from './schema.js'
import type { KeywordSettings, Limit, ProcessorSettings, ScheduleOptions } from './settings.js'
import type { Tx } from './tx.js'

// Declared as a method, whose parameters are compared both ways: a handler may then narrow `unknown` input.
export type Handler<Input = unknown, Result = unknown, Shared = unknown> = {
  run(input: Input, tx: Tx<never, Shared>): Result | Promise<Result>
}['run']

type Definition<Input, Shared> =
  | Handler<unknown, unknown, Shared>
  | (KeywordSettings & {
      /** Checks the input in the copy, before the handler, which gets what the schema gives. */
      input?: Schema<unknown, Input>
      /** Checks the result. The caller gets what the schema gives. */
      output?: Schema
      run: Handler<Input, unknown, Shared>
    })

type RunOf<D> = D extends { run: infer Run } ? Run : D

type Accepts<D> = D extends { input: Schema<infer Input, unknown> }
  ? Input
  : RunOf<D> extends (...args: infer Args) => unknown
    ? Args['length'] extends 0
      ? undefined
      : Args[0]
    : unknown

type Returns<D> = RunOf<D> extends (...args: never[]) => infer Result ? Awaited<Result> : unknown

/** Leaves out a result that the compiler has stopped checking, as that of `JSON.parse`. */
type Known<T> = 0 extends 1 & T ? never : T

/** A keyword that may go on in another gives whatever the last step does. */
type Gives<D> = [Extract<Known<Returns<D>>, Next>] extends [never]
  ? D extends { output: Schema<unknown, infer Output> }
    ? Output
    : Exclude<Returns<D>, Postponed>
  : unknown

/** A handler's result is inferred without its literals and tuples, so it is held to the schema's shape only. */
type Wide<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : T extends readonly (infer Item)[]
        ? readonly Wide<Item>[]
        : T extends Record<string, unknown>
          ? { [K in keyof T]: Wide<T[K]> }
          : T

/** No value has this type. Its name is what the compiler says of a misspelt setting. */
interface NoSuchSetting<Name> {
  readonly '~unknown': Name
}

type Only<Given, Known> = Given extends object ? { [Key in Exclude<keyof Given, Known>]: NoSuchSetting<Key> } : Given
type OnlyLimits<Given> = Given extends readonly (infer Each)[]
  ? readonly Only<Each, keyof Limit>[]
  : Only<Given, keyof Limit>

/** What inference alone lets through: a handler at odds with its schemas, and a misspelt setting. */
type Agreeing<D> = D extends { run: unknown }
  ? {
      run: (
        input: D extends { input: Schema<unknown, infer Input> } ? Input : never,
        tx: never,
      ) => D extends { output: Schema<infer Result, unknown> }
        ? Wide<Result> | Next | Postponed | Promise<Wide<Result> | Next | Postponed>
        : unknown
    } & Only<D, keyof KeywordSettings | 'input' | 'output' | 'run'> &
      (D extends { schedule: infer Given } ? { schedule: Only<Given, keyof ScheduleOptions> } : unknown) &
      (D extends { limit: infer Given } ? { limit: OnlyLimits<Given> } : unknown)
  : unknown

type Signatures = Record<string, { input: unknown; result: unknown }>

/** What a processor module exports by default. Its type tells callers each keyword's input and result. */
export interface ProcessorDefinition<Keywords extends Signatures = Signatures, Options = unknown, Shared = unknown>
  extends ProcessorSettings {
  name: string
  setup?(options: Options): Shared | Promise<Shared>
  teardown?(shared: Shared): unknown
  keywords: { [K in keyof Keywords]: Definition<unknown, never> }
  /** For the compiler only; never set. */
  readonly '~types'?: Keywords
}

type Declared<P> = P extends { readonly '~types'?: infer Keywords } ? NonNullable<Keywords> : never
/** `P` is a definition, a module that exports one, or a module of plain functions. */
type SignaturesOf<P> = P extends object
  ? [keyof P & ('~types' | 'keywords')] extends [never]
    ? P extends { default: { keywords: unknown } }
      ? Declared<P['default']>
      : PlainSignatures<P>
    : Declared<P>
  : never
type Signature<P, K> = P extends unknown ? SignaturesOf<P>[K & keyof SignaturesOf<P>] : never

/** The keywords of a processor, or of a union of them. */
export type KeywordOf<P> = P extends unknown ? keyof SignaturesOf<P> & string : never
export type InputOf<P, K extends string> = Signature<P, K> extends { input: infer Input } ? Input : never
export type ResultOf<P, K extends string> = Signature<P, K> extends { result: infer Result } ? Result : never

/** The type of a processor that the site lists with a `prefix`. */
export type Prefixed<Prefix extends string, P> = ProcessorDefinition<{
  [K in KeywordOf<P> as `${Prefix}${K}`]: { input: InputOf<P, K>; result: ResultOf<P, K> }
}>

/**
 * Declares a keyword processor. Make it the module's default export.
 *
 * @example
 * export default defineProcessor({
 *   name: 'maths',
 *   keywords: {
 *     DOUBLE: (n: number) => n * 2,
 *     SUM: { priority: 80, input: z.array(z.number()), run: (all) => all.reduce((a, b) => a + b, 0) },
 *   },
 * })
 */
export function defineProcessor<Inputs, Written, Options = undefined, Shared = undefined>(
  definition: ProcessorSettings & {
    name: string
    /** Runs once in each copy, with the `options` that the site gave. Its result is `tx.shared`. */
    setup?: (options: Options) => Shared | Promise<Shared>
    /** Runs when a copy is swapped, retired or closed; not when it is killed. */
    teardown?: (shared: Shared) => unknown
    // The mapped half carries each schema's output into its handler. The other half keeps what was written.
    keywords: { [K in keyof Inputs]: Definition<Inputs[K], NoInfer<Shared>> } & Written
  } & NoInfer<{ keywords: { [K in keyof Written]: Agreeing<Written[K]> } }>,
): ProcessorDefinition<
  { [K in keyof Written & string]: { input: Accepts<Written[K]>; result: Gives<Written[K]> } },
  Options,
  Shared
> {
  return definition as never
}
