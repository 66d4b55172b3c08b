import type { Result } from '../tally.js'
import { time } from '../time-text.js'
import type { History } from '../timeline.js'
import { count, keywordOf } from './figures.js'
import { html, type Markup } from './markup.js'

const WIDTH = 400
const LEFT = 64
const RIGHT = WIDTH - 14
const ROW = 22

type Scale = (value: number) => number

const linear =
  (most: number, from: number, to: number): Scale =>
  (value) =>
    from + ((to - from) * value) / (most || 1)

function frame(height: number, label: string, content: Markup): Markup {
  return html`<svg viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="${label}">${content}</svg>`
}

function axes(x: Scale, endMs: number, y: Scale, most: number, label: (value: number) => string): Markup {
  const levels = [0, most / 2, most].map(
    (value) =>
      html`<path class="grid" d="M${LEFT} ${y(value)}H${RIGHT}"/><text x="${LEFT - 5}" y="${y(value) + 4}" text-anchor="end">${label(value)}</text>`,
  )
  const times = [0, 0.5, 1].map(
    (share) =>
      html`<text x="${x(share * endMs)}" y="${y(0) + 15}" text-anchor="${['start', 'middle', 'end'][share * 2]}">${share ? time(share * endMs) : '0'}</text>`,
  )
  return html`${levels}${times}`
}

/** For each keyword, a bar from p50 to p99 with a line on to the longest. The scale is logarithmic. */
export function spreadChart(
  result: Result,
  measure: 'wait' | 'latency',
  names: string[],
  mostMs: number,
  colorOf: (keyword: string) => string,
): Markup {
  const top = Math.max(1, Math.ceil(Math.log10(Math.max(mostMs, 1))))
  const left = 96
  const x = (ms: number): number => linear(top + 1, left, RIGHT - 10)(Math.log10(Math.max(ms, 0.1)) + 1)
  const bottom = names.length * ROW + 4
  const powers = Array.from({ length: top + 2 }, (_, i) => 10 ** (i - 1))
  const grid = powers.map(
    (ms, i) =>
      html`<path class="grid" d="M${x(ms)} 0V${bottom}"/>${i % Math.ceil(powers.length / 6) === 0 && html`<text x="${x(ms)}" y="${bottom + 14}" text-anchor="middle">${time(ms).replace(/^1,000 ms/, '1 s')}</text>`}`,
  )
  const rows = names.map((name, i) => {
    const found = keywordOf(result, name)
    const spread = found?.completed ? found[measure] : undefined
    const y = i * ROW + 13
    const bar =
      spread &&
      html`<path d="M${x(spread.p99)} ${y}H${x(spread.max)}m0 -4v8" stroke="${colorOf(name)}"/><rect x="${x(spread.p50)}" y="${y - 6}" width="${Math.max(2, x(spread.p99) - x(spread.p50))}" height="12" rx="2" fill="${colorOf(name)}"/><circle class="mean" cx="${x(spread.mean)}" cy="${y}" r="3"/>`
    const title = spread
      ? `${name}: mean ${time(spread.mean)}, p50 ${time(spread.p50)}, p95 ${time(spread.p95)}, p99 ${time(spread.p99)}, max ${time(spread.max)}`
      : name
    return html`<g><title>${title}</title><text x="${left - 6}" y="${y + 4}" text-anchor="end">${name.length > 13 ? `${name.slice(0, 12)}…` : name}</text>${bar}</g>`
  })
  return frame(bottom + 20, `${measure} by keyword`, html`${grid}${rows}`)
}

/** `values` has one for each stretch of `sliceMs`. */
export function areaChart(
  title: string,
  values: number[],
  sliceMs: number,
  ownMs: number,
  endMs: number,
  most: number,
  label: (value: number) => string,
): Markup {
  const x = linear(endMs, LEFT, RIGHT)
  const y = linear(most, 92, 8)
  const steps = values.map((value, i) => html`V${y(value)}H${x(Math.min((i + 1) * sliceMs, ownMs))}`)
  return frame(
    112,
    title,
    html`${axes(x, endMs, y, most, label)}<path class="area" d="M${LEFT} ${y(0)}${steps}V${y(0)}Z"/>`,
  )
}

/** Core upwards and time to the right, with a block for each copy, and marks above for bypasses and swaps. */
export function coreMap(
  history: History,
  endMs: number,
  core: number,
  label: (value: number) => string,
  colorOf: (processor: string) => string,
): Markup {
  const x = linear(endMs, LEFT, RIGHT)
  const y = linear(core, 190, 34)
  const blocks = history.tenancies
    .filter(({ from }) => from < endMs)
    .map(
      ({ processor, address, size, from, to }) =>
        html`<rect x="${x(from)}" y="${y(address + size)}" width="${Math.max(0.3, x(Math.min(to, endMs)) - x(from))}" height="${Math.max(0.3, y(address) - y(address + size) - 0.5)}" fill="${colorOf(processor)}"><title>${`${processor}: ${time(to - from)}`}</title></rect>`,
    )
  const marks = (times: number[], kind: string, at: number): Markup => {
    const places = [...new Set(times.filter((ms) => ms <= endMs).map((ms) => Math.round(x(ms) * 2) / 2))]
    return html`<text x="${LEFT - 5}" y="${at + 9}" text-anchor="end">${kind}</text><path class="${kind}" d="${places.map((place) => html`M${place} ${at}v10`)}"/>`
  }
  return frame(
    210,
    `Core map, with ${count(history.tenancies.length)} blocks`,
    html`${axes(x, endMs, y, core, label)}${blocks}${marks(history.bypassesAt, 'bypasses', 2)}${marks(history.swapsAt, 'swaps', 16)}`,
  )
}
