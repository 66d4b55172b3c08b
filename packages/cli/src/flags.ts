import { messageOf } from '@tpos/protocol'
import { InvalidArgumentError } from 'commander'

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number of at least 1.')
  return Number(text)
}

export function wholeOrZero(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.')
  return Number(text)
}

/** Its range is checked where it is used. */
export function anyNumber(text: string): number {
  const number = /^(inf|infinity|unlimited)$/i.test(text) ? Infinity : Number(text || Number.NaN)
  if (Number.isNaN(number)) throw new InvalidArgumentError('It must be a number.')
  return number
}

export function json(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    throw new InvalidArgumentError(`It must be JSON: ${messageOf(error)}`)
  }
}

/** Commander would take the next flag for the name. */
export function fileName(text: string): string {
  if (/^-./.test(text)) throw new InvalidArgumentError('It must be the name of a file.')
  return text
}

type Counts = number | Record<string, number>

/** `8`, or `TRANSFER=0,REPORT=64`. Those of the second form add up. */
export function bypassCounts(text: string, earlier: Counts | undefined): Counts {
  if (earlier !== undefined && (typeof earlier === 'number' || !text.includes('=')))
    throw new InvalidArgumentError('Give one count for all keywords, or counts by keyword.')
  if (!text.includes('=')) return anyNumber(text)
  const pairs = text
    .split(',')
    .map((pair) => [pair.replace(/=[^=]*$/, '').trim(), anyNumber(pair.replace(/.*=/, '').trim())])
  return { ...earlier, ...Object.fromEntries(pairs) }
}

/** Lets a server be named as `host:port`. */
export function withScheme(url: string): string {
  return /^[\w.-]+:\d+/.test(url) ? `http://${url}` : url
}
