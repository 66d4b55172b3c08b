// biome-ignore format: a table
const UNITS = [[864e5, 'd'], [36e5, 'h'], [6e4, 'min'], [1e3, 's'], [0, 'ms']] as const

/** A duration as a report shows it. */
export function time(ms: number): string {
  const [size, unit] = UNITS.find(([size]) => ms >= (size > 1e3 ? 2 * size : size)) ?? [0, 'ms']
  return `${(ms / (size || 1)).toLocaleString('en', ms < 1 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 3 })} ${unit}`
}
