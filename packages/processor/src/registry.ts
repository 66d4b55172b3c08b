/**
 * Add your tables to type `tx.get`, `scan` and `put`. Other tables hold `unknown`.
 *
 * @example
 * declare module 'tpos/processor' {
 *   interface Tables { accounts: { cents: number } }
 * }
 */
// biome-ignore lint/suspicious/noEmptyInterface: users augment it
export interface Tables {}

/**
 * Add keywords to type `tx.spawn` and `tx.submit`. Other keywords take and give `unknown`, unless `TypeChecks` refuses them.
 *
 * @example
 * declare module 'tpos/processor' {
 *   interface Keywords { FEE: { input: { cents: number }; result: number } }
 * }
 */
// biome-ignore lint/suspicious/noEmptyInterface: users augment it
export interface Keywords {}

/**
 * Set `keywords` to make a keyword that is not in `Keywords` a compile error in `tx.submit`, `spawn`, `next`, `join` and `ask`.
 *
 * @example
 * declare module 'tpos/processor' {
 *   interface TypeChecks { keywords: true }
 *   interface Keywords { FEE: { input: { cents: number }; result: number }; SHIP: unknown }
 * }
 */
// biome-ignore lint/suspicious/noEmptyInterface: users augment it
export interface TypeChecks {}

// The intersection keeps the known names on offer in an editor.
export type TableName = (keyof Tables & string) | (string & {})
export type KeywordName = (keyof Keywords & string) | (TypeChecks extends { keywords: true } ? never : string & {})

export type Row<Table> = Table extends keyof Tables ? Tables[Table] : unknown

type Entry<K> = K extends keyof Keywords ? Keywords[K] : unknown
export type InputFor<K> = Entry<K> extends { input: infer Input } ? Input : unknown
export type ResultFor<K> = Entry<K> extends { result: infer Result } ? Result : unknown

/** What `tx.next`, `join` and `ask` give, for the handler to return. */
export interface Next {
  readonly '~next': true
}

/** What `tx.postpone` gives, for the handler to return. It is no part of the keyword's result. */
export interface Postponed {
  readonly '~postponed': true
}
