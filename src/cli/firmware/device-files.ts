import { readUserText } from '../../base/files.ts';
import { InputError } from '../../base/rejection.ts';
import { type InventoryEntry, inventoryEntry } from '../../peers/admin/firmware/inventory.ts';
import { cellError, findColumn, readTable } from '../../protocol/csv/table.ts';

const LARGEST_FILE = 16 * 2 ** 20;
const REQUIRED = ['device', 'kind', 'manufacturer', 'model', 'hardware', 'version'] as const;
const COLUMNS = [...REQUIRED, 'gateway', 'suppliers'] as const;

/** Ids between line ends, commas or semicolons; or a table with a column `device`. They are judged one by one later. */
export function readDeviceList(file: string): string[] {
  const rows = readUserText(file, LARGEST_FILE)
    .split('\n')
    .filter((line) => !/^\s*(#|```|"?sep=)/i.test(line))
    .map((line) => line.split(/[,;\t]/).map((cell) => cell.replaceAll('"', '').trim()))
    .filter((cells) => cells.some(Boolean));
  const isHeading = (cell: string): boolean => /^(device|device[ _-]?id|id)$/i.test(cell);
  const header = rows.findIndex((cells) => cells.some(isHeading));
  const column = rows[header]?.findIndex(isHeading);
  if (column === undefined) return rows.flat().filter(Boolean);
  return rows.slice(header + 1).map((cells) => cells[column] ?? '');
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
