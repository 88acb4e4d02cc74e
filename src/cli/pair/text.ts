import type { Check, PairingReport } from '../../lab/pairing/checklist.ts';

const VERDICTS = { pass: 'pass', fail: 'FAIL', skipped: '-' } as const;
const MARGIN = ' '.repeat(17);
const BYTES_PER_ROW = 24;

/** The checklist for people. */
export function reportText({ ok, meterId, link, checks }: PairingReport): string[] {
  const failures = checks.filter(({ verdict }) => verdict === 'fail').length;
  const verdict = ok ? 'No fault found.' : `${failures} ${failures === 1 ? 'fault' : 'faults'} found.`;
  return [`${meterId}, ${link === 'wmbus' ? 'wireless' : 'wired'}`, '', ...checks.flatMap(checkText), '', verdict];
}

function checkText({ layer, verdict, message, code, bytes, offset, rule, mend }: Check): string[] {
  const head = `${VERDICTS[verdict].padEnd(6)}${layer.padEnd(11)}${message}`;
  if (verdict !== 'fail') return [head];
  const details = [...byteRows(bytes ?? '', offset), `rule   ${rule}`, `mend   ${mend}`];
  return [`${head} (${code})`, ...details.map((line) => MARGIN + line)];
}

/** Rows of hex, with a mark under the byte at `offset`. */
function byteRows(hex: string, offset = -1): string[] {
  const rows = hex.match(new RegExp(`.{1,${2 * BYTES_PER_ROW}}`, 'g')) ?? [];
  return rows.flatMap((row, index) => {
    const line = `${index === 0 ? 'bytes' : '     '}  ${row.replace(/..(?!$)/g, '$& ')}`;
    const marked = Math.floor(offset / BYTES_PER_ROW) === index;
    return marked ? [line, `${' '.repeat(7 + 3 * (offset % BYTES_PER_ROW))}^^ byte ${offset}`] : [line];
  });
}
