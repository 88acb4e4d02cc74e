import uPlot from 'uplot';
import { h } from '../dom.ts';
import { momentOf, numberOf, t } from '../language.ts';

const HEIGHT = 280;
const TICKS = new Intl.DateTimeFormat(t('en-GB', 'de-DE'), {
  timeZone: 'Europe/Berlin',
  day: 'numeric',
  month: 'short',
  hour: '2-digit',
  minute: '2-digit',
});

export interface Curve {
  readonly label: string;
  readonly unit: string;
  /** Amounts per interval are drawn as filled steps, and readings as a line. */
  readonly amounts: boolean;
  readonly times: readonly number[];
  readonly values: readonly (number | null)[];
}

/** One curve over time. New points for the same curve reuse the canvas. */
export class Chart {
  readonly element: HTMLElement = h('div', { class: 'chart', role: 'img' });
  #plot: uPlot | undefined;
  #shape = '';

  constructor(left: AbortSignal) {
    const observer = new ResizeObserver(() => requestAnimationFrame(() => this.#plot?.setSize(this.#size)));
    observer.observe(this.element);
    left.addEventListener('abort', () => {
      observer.disconnect();
      this.#plot?.destroy();
      this.#plot = undefined;
    });
  }

  draw(curve: Curve): void {
    const { label, unit, amounts, times, values } = curve;
    const data: uPlot.AlignedData = [times.map((time) => time / 1000), [...values]];
    const shape = `${label} ${amounts}`;
    const known = values.filter((value) => value !== null);
    const range = `${numberOf(Math.min(...known))} – ${numberOf(Math.max(...known))} ${unit}`;
    this.element.ariaLabel = known.length > 0 ? `${label}: ${range}` : label;
    if (this.#plot && shape === this.#shape) this.#plot.setData(data);
    else {
      this.#plot?.destroy();
      this.#plot = new uPlot(this.#options(curve), data, this.element);
    }
    this.#shape = shape;
  }

  get #size(): { width: number; height: number } {
    return { width: Math.max(this.element.clientWidth, 200), height: HEIGHT };
  }

  #options({ unit, amounts }: Curve): uPlot.Options {
    const { color, borderTopColor: rule, accentColor: accent } = getComputedStyle(this.element);
    const axis = { stroke: color, grid: { stroke: rule, width: 1 }, ticks: { show: false } };
    const shown = (value: number | null, text: (value: number) => string): string =>
      value === null ? '–' : text(value);
    return {
      ...this.#size,
      padding: [12, 48, 0, 0],
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), 'Europe/Berlin'),
      series: [
        { label: t('Time', 'Zeit'), value: (_plot, seconds) => shown(seconds, (at) => momentOf(at * 1000)) },
        {
          label: unit,
          stroke: accent,
          width: 1.5,
          value: (_plot, value) => shown(value, numberOf),
          ...(amounts && { fill: accent.replace(')', ', 0.18)'), paths: uPlot.paths.stepped?.({ align: -1 }) }),
        },
      ],
      scales: amounts ? { y: { range: (_plot, least, most) => [Math.min(least, 0), most > 0 ? most * 1.1 : 1] } } : {},
      axes: [
        { ...axis, space: 120, values: (_plot, ticks) => ticks.map((seconds) => TICKS.format(seconds * 1000)) },
        { ...axis, size: amounts ? 56 : 88, label: unit, values: (_plot, ticks) => ticks.map(numberOf) },
      ],
    };
  }
}
