// The keywords of a module of plain functions, for the compiler.
import type { Next, Postponed } from './registry.js'

type Plain = (...args: never[]) => unknown

type SignatureOf<F> = F extends (...args: infer Args) => infer Result
  ? { input: Args['length'] extends 0 ? undefined : Args[0]; result: Gives<Awaited<Result>> }
  : never

/** A keyword that may go on in another gives whatever the last step does. */
type Gives<Result> = 0 extends 1 & Result
  ? Result
  : [Extract<Result, Next>] extends [never]
    ? Exclude<Result, Postponed>
    : unknown

type Named<M> = { [K in keyof M & string as M[K] extends Plain ? Exclude<K, 'default'> : never]: SignatureOf<M[K]> }

/** The compiler does not know a module's file name, so any keyword that is not an export's stands for the default. */
type Exported<M> = M extends Plain ? Named<M> & Record<string, SignatureOf<M>> : Named<M>

export type PlainSignatures<M> = M extends { default: infer Default }
  ? Named<M> & Exported<Awaited<Default>>
  : Exported<Awaited<M>>
