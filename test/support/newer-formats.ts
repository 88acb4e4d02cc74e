import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';

function contents(dir: string) {
  const names = readdirSync(dir, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => statSync(join(dir, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(dir, name), 'latin1')]));
}

function asVersion2(content: string) {
  if (content.startsWith('SQLite format 3')) return `${content.slice(0, 63)}\x02${content.slice(64)}`;
  return content.replace(/("version": ?)1\b/, '$12');
}

/** Raises the version of each file that has one in turn, and expects `open` to refuse and change nothing. Names them. */
export async function eachFileNewer(dir: string, open: () => Promise<{ status: number; stderr: string }>) {
  const before = contents(dir);
  const versioned = Object.keys(before).filter((name) => asVersion2(before[name]) !== before[name]);
  for (const name of versioned) {
    const newer = { ...before, [name]: asVersion2(before[name]) };
    writeFileSync(join(dir, name), newer[name], 'latin1');
    const { status, stderr } = await open();
    const after = contents(dir);
    const changed = Object.keys({ ...newer, ...after }).filter((file) => newer[file] !== after[file]);
    expect({ status, changed }, name).toEqual({ status: 2, changed: [] });
    expect(stderr).toContain(`${name}: this is format version 2`);
    writeFileSync(join(dir, name), before[name], 'latin1');
  }
  return versioned;
}
