import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { testStore, withFile } from './rig.ts';

const bytesOf = (file: string) =>
  Buffer.concat([file, `${file}-wal`].filter((name) => existsSync(name)).map((name) => readFileSync(name)));

async function filled(count = 10) {
  const rig = await testStore();
  rig.store.transaction(() => {
    for (let key = 1; key <= count; key++) rig.store.series('readings').put(key, { value: `reading ${key}` });
  });
  return rig;
}

test('values come back in order after a restart, and none is in the file in clear', async () => {
  const { store, open, file } = await filled();
  store.table('keys').put('meter', Buffer.from('a secret key'));
  store.close();
  const again = await open();
  expect(again.series('readings').keys({ from: 8 })).toEqual([8, 9, 10]);
  expect(again.series('readings').get(10)).toEqual({ value: 'reading 10' });
  expect(again.table('keys').get('meter')).toEqual(Buffer.from('a secret key'));
  expect(again.verify('all')).toEqual([]);
  expect(bytesOf(file).includes('reading 1') || bytesOf(file).includes('a secret key')).toBe(false);
});

test('a transaction that fails leaves nothing behind, and an inner one only its own part', async () => {
  const { store } = await testStore();
  const table = store.table('t');
  const done: string[] = [];
  const failing = () =>
    store.transaction(() => {
      table.put('lost', 1);
      store.afterCommit(() => done.push('lost'));
      throw new Error('no');
    });
  expect(failing).toThrow('no');
  store.transaction(() => {
    table.put('kept', 1);
    expect(failing).toThrow('no');
    store.afterCommit(() => done.push('kept'));
  });
  expect([table.keys(), done, store.verify('all')]).toEqual([['kept'], ['kept'], []]);
});

test.each([
  [
    'edited',
    'UPDATE records SET body = randomblob(length(body)) WHERE key = 3',
    /record 3 of readings has been altered/,
  ],
  ['moved', 'UPDATE records SET key = 99 WHERE key = 3', /record 99 of readings has been altered/],
  ['replaced by text', "UPDATE records SET body = 'x', tag = 'y' WHERE key = 3", /record 3 of readings/],
  ['deleted', 'DELETE FROM records WHERE key = 3', /removed/],
  ['deleted from the end', 'DELETE FROM records WHERE key = 10', /removed/],
  ['deleted with the head', 'DELETE FROM records; DELETE FROM head', /head record is missing/],
])('a row that was %s is found, by a running store and after a restart', async (_how, sql, finding) => {
  const { store, open, file } = await filled();
  withFile(file, (database) => database.exec(sql));
  expect(store.verify('rolling')).not.toEqual([]);
  store.close();
  expect((await open()).verify('all').join()).toMatch(finding);
});

test.each([
  ['DELETE FROM head', 0],
  ['DELETE FROM head', 1],
  ['UPDATE head SET body = zeroblob(48)', 1],
])('"%s" is found by a running store, after %i more commits', async (sql, commits) => {
  const { store, file } = await filled();
  withFile(file, (database) => database.exec(sql));
  if (commits > 0) store.table('t').put('later', 1);
  expect(store.verify('rolling')).toEqual(["the store's head record is missing or has been altered"]);
});

test('an edited value is never handed out', async () => {
  const { store, file } = await filled(3);
  const troubles: string[] = [];
  store.trouble.on(({ code }) => troubles.push(code));
  withFile(file, (database) => database.exec('UPDATE records SET body = zeroblob(32) WHERE key = 2'));
  expect(() => store.series('readings').get(2)).toThrow('has been altered');
  expect(store.series('readings').range()).toMatchObject([{ key: 1 }, { key: 3 }]);
  expect(troubles).toEqual(['store.integrity', 'store.integrity']);
});

test('a row put back to an older value is found, though its tag is good', async () => {
  const { store, open, file } = await filled();
  const old = withFile(file, (database) => database.prepare('SELECT * FROM records WHERE key = 3').get());
  store.series('readings').put(3, { value: 'newer' });
  store.close();
  withFile(file, (database) =>
    database.prepare('REPLACE INTO records VALUES (@serial, @space, @key, @body, @tag)').run(old),
  );
  expect((await open()).verify('all').join()).toMatch(/replaced by an older one/);
});

test('an older copy of the whole file is found by its anchor', async () => {
  const { store, open, file } = await filled();
  store.close();
  copyFileSync(file, `${file}.old`);
  const later = await open();
  later.series('readings').put(11, {});
  await later.anchor();
  later.close();
  copyFileSync(`${file}.old`, file);
  expect((await open()).verify('all')).toEqual(['the store has been rolled back to an older state']);
});

test('the rolling check comes round to an old row, and raises no false alarm while the store changes', async () => {
  const { store, file } = await filled(300);
  const series = store.series('readings');
  for (let round = 1; round <= 30; round++) {
    series.put(300 + round, {});
    series.put(round * 10, { value: 'rewritten' });
    series.delete(round * 7);
    expect(store.verify('rolling')).toEqual([]);
  }
  withFile(file, (database) => database.exec('DELETE FROM records WHERE key = 151'));
  expect(Array.from({ length: 12 }, () => store.verify('rolling')).flat()).not.toEqual([]);
});

test('a deleted value is gone from the file and its write-ahead log', async () => {
  const { store, file } = await filled();
  const body = withFile(file, (database) => database.prepare('SELECT body FROM records WHERE key = 3').pluck().get());
  expect(bytesOf(file).includes(body as Buffer)).toBe(true);
  store.series('readings').delete(3);
  store.scrub();
  expect(bytesOf(file).includes(body as Buffer)).toBe(false);
});

test('a newer format is refused, and the file is left untouched', async () => {
  const { store, open, file } = await filled();
  store.close();
  withFile(file, (database) => database.pragma('user_version = 99'));
  const before = readFileSync(file);
  await expect(open()).rejects.toMatchObject({ code: 'format.too-new' });
  expect(readFileSync(file).equals(before)).toBe(true);
});

test('an edit that a read has met is still reported after the row was written again', async () => {
  const { store, file } = await filled();
  withFile(file, (database) => database.exec('UPDATE records SET body = zeroblob(16) WHERE key = 3'));
  expect(store.series('readings').range()).toHaveLength(9);
  store.series('readings').put(3, { value: 'new' });
  expect(store.verify('all')).toEqual(['record 3 of readings has been altered']);
});
