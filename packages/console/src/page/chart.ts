import uPlot from 'uplot'
import { element } from './dom.js'

/** uPlot's style sheet, which the build puts here. */
declare const UPLOT_CSS: string

const HEIGHT = 130
const FONT = '11px system-ui, sans-serif'

// The page's policy allows no second `style` element, but does allow a sheet that its script has made.
const sheet = new CSSStyleSheet()
sheet.replaceSync(UPLOT_CSS)
document.adoptedStyleSheets = [sheet]

/** A canvas does not know CSS variables. This reads one at each drawing, so that it follows the colour scheme. */
const paint = (variable: string) => (): string => getComputedStyle(document.body).getPropertyValue(variable)

const clockOf = (seconds: number, hasSeconds: boolean): string =>
  new Date(1000 * seconds).toTimeString().slice(0, hasSeconds ? 8 : 5)

/** A time in milliseconds since 1970, and a value for each line. A missing value leaves a gap. */
export type Sample = readonly [at: number, values: readonly (number | undefined)[]]

/** Lines over time, as wide as their place. The legend has the values under the pointer, or else the latest. */
export class Chart {
  readonly node = element('div', { className: 'chart' })
  private readonly plot: uPlot
  private range: [number, number] = [0, 1]

  /** `ticks` are the distances that the vertical axis may have between its marks. */
  constructor(
    private readonly names: readonly string[],
    format: (value: number) => string,
    ticks?: number[],
  ) {
    const axis = {
      stroke: paint('--dim'),
      font: FONT,
      grid: { stroke: paint('--line'), width: 1 },
      ticks: { show: false },
    }
    const legendOf =
      (text: (value: number) => string): uPlot.Series.Value =>
      ({ data }, value, series, index) => {
        const shown = index === null ? data[series]?.[data[0].length - 1] : value
        return typeof shown === 'number' ? text(shown) : '–'
      }
    const options: uPlot.Options = {
      width: 300,
      height: HEIGHT,
      padding: [8, 20, 0, 0],
      cursor: { y: false, drag: { x: false, y: false }, sync: { key: 'console' } },
      scales: { x: { range: () => this.range }, y: { range: (_plot, _least, most) => [0, 1.1 * most || 1] } },
      axes: [
        {
          ...axis,
          size: 24,
          space: 70,
          values: (_plot, marks, _axis, _space, apart) => marks.map((at) => clockOf(at, apart < 60)),
        },
        { ...axis, size: 64, space: 24, values: (_plot, marks) => marks.map(format), ...(ticks && { incrs: ticks }) },
      ],
      series: [
        { label: 'At', value: legendOf((at) => clockOf(at, true)) },
        ...names.map((label, i) => ({
          label,
          stroke: paint(`--c${i}`),
          width: 1.5,
          value: legendOf(format),
          points: { show: false, size: 4, fill: paint(`--c${i}`), filter: lonePoints },
        })),
      ],
    }
    this.plot = new uPlot(options, [[], ...names.map(() => [])], this.node)
    new ResizeObserver(() => {
      const width = this.node.clientWidth
      if (width > 0 && width !== this.plot.width) this.plot.setSize({ width, height: HEIGHT })
    }).observe(this.node)
  }

  show(samples: readonly Sample[], from: number, to: number): void {
    this.range = [from / 1000, to / 1000]
    const lines = this.names.map((_, i) => samples.map(([, values]) => values[i] ?? null))
    this.plot.setData([samples.map(([at]) => at / 1000), ...lines])
  }
}

/** A value between two gaps is on no line, so it is drawn as a dot. */
function lonePoints({ data }: uPlot, series: number): number[] {
  const values = data[series] ?? []
  const has = (i: number): boolean => typeof values[i] === 'number'
  return Array.from(values.keys()).filter((i) => has(i) && !has(i - 1) && !has(i + 1))
}
