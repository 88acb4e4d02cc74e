import type { Decimal } from '../../../base/decimal.ts';
import { html, type Markup } from '../../../protocol/xml/html.ts';
import type { Language } from './language.ts';

export interface Bar {
  /** In the unit of the axis; missing where there are no readings. */
  readonly amount: Decimal | undefined;
  readonly tooltip: string;
  readonly tick?: string;
  /** Readings cover only a part of the bar's time. */
  readonly partial: boolean;
}

const percent = (share: number): string => `${(share * 100).toFixed(2)}%`;

/** Positions are percentages and there is no view box, so the chart fills any width and its text keeps its size. */
export function barChart(language: Language, description: string, bars: readonly Bar[]): Markup {
  const heights = bars.map(({ amount }) => (amount ? approximate(amount) : 0));
  const lines = gridLines(Math.max(...heights));
  const top = approximate(lines.at(-1) ?? { raw: 1n, scaler: 0 });
  const grid = lines.map((line) => {
    const y = percent(1 - approximate(line) / top);
    return html`<line x2="100%" y1="${y}" y2="${y}"/><text class="scale" x="-8" y="${y}" dy="4">${language.number(line)}</text>`;
  });
  const columns = bars.map(({ amount, tooltip, tick, partial }, index) => {
    const height = (heights[index] ?? 0) / top;
    const x = (offset: number): string => percent((index + offset) / bars.length);
    const place = html`x="${x(0.12)}" width="${percent(0.76 / bars.length)}" y="${percent(1 - height)}" height="${percent(height)}"`;
    return [
      amount && html`<rect class="${partial ? 'bar partial' : 'bar'}" ${place} rx="2"><title>${tooltip}</title></rect>`,
      tick !== undefined && html`<text x="${x(0.5)}" y="100%" dy="20">${tick}</text>`,
    ];
  });
  return html`<div class="chart"><svg role="img" aria-label="${description}">${grid}${columns}</svg></div>`;
}

/** From zero in steps of 1, 2 or 5 times a power of ten, up to the first line at or above `highest`. */
function gridLines(highest: number): Decimal[] {
  const reach = highest || 1;
  const power = Math.floor(Math.log10(reach / 4));
  const factor = [1, 2, 5].find((candidate) => candidate * 10 ** power * 5 >= reach);
  const step = factor ? { raw: BigInt(factor), scaler: power } : { raw: 1n, scaler: power + 1 };
  const steps = Math.ceil(reach / approximate(step));
  return Array.from({ length: steps + 1 }, (_, index) => ({ ...step, raw: step.raw * BigInt(index) }));
}

function approximate({ raw, scaler }: Decimal): number {
  return Number(raw) * 10 ** scaler;
}
