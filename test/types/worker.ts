import type { Tx } from 'tpos/processor'

export default async ({ a, b }: { a: number; b: number }): Promise<number> => a + b
export const shout = (text: string): string => text.toUpperCase()
export const who = (_: undefined, tx: Tx): string | undefined => tx.user
export const limit = 10
