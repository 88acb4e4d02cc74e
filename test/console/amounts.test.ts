import { expect, test } from 'vitest';
import { amountsOf } from '../../src/console/browser/desks/amounts.ts';

test('the chart leaves a gap between readings empty, and takes a longer month for none', () => {
  expect(amountsOf([0, 15, 30, 480], [100, 110, 115, 900])).toEqual({ times: [15, 30, 480], values: [10, 5, null] });
  expect(amountsOf([0, 28, 59], [0, 3, 7]).values).toEqual([3, 4]);
});
