import { formatSize } from '@tpos/protocol'
import { DEFAULT_LOAD_MS, DEFAULT_SIZE, MAX_KEYWORDS, type ModelProcessor } from '../../workload.js'
import type { Places } from './columns.js'
import type { Entry } from './entries.js'
import { isUrl, routeOf } from './routes.js'

const OTHER = '(other)'
const ONLY_PROCESSOR = 'app'

/** As in an executive, letter case does not count: each name gets the spelling that came first. */
function speller(): (name: string) => string {
  const spellings = new Map<string, string>()
  return (name) => {
    const key = name.toUpperCase()
    if (!spellings.has(key)) spellings.set(key, name)
    return spellings.get(key) as string
  }
}

/** The keyword of each entry. Of too many URLs, as scanners leave them, the rarest share one keyword. */
export function keywordsOf(entries: Entry[], at: Places, fold: boolean, notes: string[]): string[] {
  const spell = speller()
  const names = entries.map(({ keyword, size }) => {
    if (at.keyword >= 0) return spell((fold ? routeOf(keyword) : keyword).slice(0, 256) || '(none)')
    return size ? `up to ${formatSize(2 ** Math.ceil(Math.log2(size)))}` : 'JOB'
  })
  if (!fold || !entries.some(({ keyword }) => isUrl(keyword))) return names
  if (entries.some(({ keyword }, i) => /[?#]/.test(keyword) || (names[i]?.includes(':id') && !keyword.includes(':id'))))
    notes.push('URLs lost their queries, and ids in them became :id. To keep them apart, give --no-fold.')
  const counts = new Map<string, number>()
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1)
  if (counts.size <= MAX_KEYWORDS) return names
  const ranked = [...counts].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1))
  // Half the limit leaves room for routes that several processors have.
  const kept = new Set(ranked.slice(0, MAX_KEYWORDS / 2).map(([name]) => name))
  notes.push(`The ${(counts.size - kept.size).toLocaleString('en')} rarest routes share the keyword ${OTHER}.`)
  return names.map((name) => (kept.has(name) ? name : OTHER))
}

/** The processors, each as large as the largest size in its rows, and the place of each entry's keyword among theirs. */
export function groupProcessors(
  entries: Entry[],
  keywords: string[],
  at: Places,
): { processors: ModelProcessor[]; places: number[] } {
  const isEachOwn = at.processor < 0 ? entries.some(({ size }) => size) : at.processor === at.keyword
  const spell = speller()
  const owners = entries.map(({ processor }, i) => {
    if (isEachOwn) return keywords[i] as string
    return at.processor < 0 ? ONLY_PROCESSOR : spell(processor.slice(0, 256) || '(none)')
  })
  const groups = new Map<string, { size: number; places: Map<string, number> }>()
  const ownerCounts = new Map<string, number>()
  for (const [i, owner] of owners.entries()) {
    const keyword = keywords[i] as string
    const group = groups.get(owner) ?? { size: 0, places: new Map() }
    if (!group.places.has(keyword)) ownerCounts.set(keyword, (ownerCounts.get(keyword) ?? 0) + 1)
    group.size = Math.max(group.size, entries[i]?.size ?? 0)
    group.places.set(keyword, 0)
    groups.set(owner, group)
  }
  // In order of name, so that the order of the rows changes nothing.
  const sorted = <T>(map: Map<string, T>): [string, T][] =>
    [...map].sort(([a], [b]) => (a.toUpperCase() < b.toUpperCase() ? -1 : 1))
  let next = 0
  const processors = sorted(groups).map(([name, { size, places }]) => ({
    name,
    size: size || DEFAULT_SIZE,
    loadMs: DEFAULT_LOAD_MS,
    keywords: sorted(places).map(([keyword]) => {
      places.set(keyword, next++)
      // A keyword belongs to one processor.
      return { name: ownerCounts.get(keyword) === 1 ? keyword : `${name.slice(0, 64)} ${keyword}`.slice(0, 256) }
    }),
  }))
  return {
    processors,
    places: owners.map((owner, i) => groups.get(owner)?.places.get(keywords[i] as string) as number),
  }
}
