import { readUserText } from '../../base/files.ts';
import { InputError } from '../../base/rejection.ts';
import { type InventoryEntry, inventoryEntry } from '../../peers/admin/firmware/inventory.ts';
import { cellError, findColumn, readTable, splitRows } from '../../protocol/csv/table.ts';

const LARGEST_FILE = 16 * 2 ** 20;
const REQUIRED = ['device', 'kind', 'manufacturer', 'model', 'hardware', 'version'] as const;
const COLUMNS = [...REQUIRED, 'gateway', 'suppliers'] as const;

/** Ids between line ends, commas or semicolons; or a table with a column `device`. They are judged one by one later. */
export function readDeviceList(file: string): string[] {
  const lines = readUserText(file, LARGEST_FILE)
    .split('\n')
    .map((line) => (/^\s*(#|```|"?sep=)/i.test(line) ? '' : line));
  const header = lines.findIndex((line) => idColumn(wordsOf(line)) >= 0);
  if (header < 0) return lines.flatMap(wordsOf).filter(Boolean);
  // In a table, other cells may hold any of the separators.
  const delimiter = /[\t;]/.exec(lines[header] ?? '')?.[0] ?? ',';
  const [headings, ...rows] = splitRows(lines.fill('', 0, header).join('\n'), delimiter, file);
  const column = idColumn(headings?.cells ?? []);
  return rows.map(({ cells }) => cells[column] ?? '').filter((cell) => cell !== headings?.cells[column]);
}

function wordsOf(line: string): string[] {
  return line.split(/[,;\t]/).map((word) => word.replaceAll('"', '').trim());
}

/** Beside a column `device`, one named `id` is taken for a row number. */
function idColumn(headings: readonly string[]): number {
  const column = headings.findIndex((heading) => /^device([ _-]?id)?$/i.test(heading));
  return column >= 0 ? column : headings.findIndex((heading) => /^id$/i.test(heading));
}

export function readInventory(file: string): InventoryEntry[] {
  const table = readTable(readUserText(file, LARGEST_FILE), file);
  const columns = new Map<unknown, number | undefined>(COLUMNS.map((name) => [name, findColumn(table, name)]));
  const missing = REQUIRED.find((name) => columns.get(name) === undefined);
  if (missing) {
    const message = `the table has no column "${missing}". Its header must name ${REQUIRED.join(', ')}, and the first row below it needs a number for the hardware`;
    throw new InputError('csv.column', message, { position: { file } });
  }
  return table.rows.map((row) => {
    const cell = (name: (typeof COLUMNS)[number]): string | undefined =>
      row.cells[columns.get(name) ?? -1] || undefined;
    const result = inventoryEntry.safeParse({
      device: cell('device'),
      product: {
        kind: cell('kind')?.toLowerCase(),
        manufacturer: cell('manufacturer'),
        model: cell('model'),
        hardware: Number(cell('hardware')?.replace(/[.,]0$/, '')),
      },
      version: cell('version'),
      gateway: cell('gateway'),
      suppliers: cell('suppliers')?.split(/\s+/),
    });
    if (result.success) return result.data;
    const [issue] = result.error.issues;
    const column = columns.get(issue?.path.findLast((name) => columns.has(name))) ?? 0;
    const cause = column === columns.get('hardware') ? 'expected a whole number from 0 to 65535' : issue?.message;
    throw cellError(table, row, column, 'inventory.invalid', cause ?? 'this row is not valid');
  });
}
