import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../src/base/package.ts';

/** A folder imports only from itself and from the rows below it. */
const ROWS = [
  ['cli', 'index.ts'],
  ['console'],
  ['probe', 'training', 'fleet'],
  ['lab'],
  ['gateway', 'peers'],
  ['security-module'],
  ['pki'],
  ['protocol'],
  ['base'],
];

const sources = readdirSync(packageFile('src'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => {
    const text = readFileSync(packageFile(`src/${file}`), 'utf8');
    const imports = [...text.matchAll(/(?:from |^import |import\()'([^'\s]+)'/gm)].map(([, target]) =>
      target.startsWith('.') ? posix.join(posix.dirname(file), target) : `package:${target}`,
    );
    return { file, text, imports };
  });

const folder = (file: string) => file.split('/')[0];
const row = (file: string) => ROWS.findIndex((folders) => folders.includes(folder(file)));
const offenders = (breaksRule) => sources.filter(breaksRule).map(({ file }) => file);

test('every folder has its place in the layers', () => {
  expect(sources.length).toBeGreaterThan(0);
  expect(offenders(({ file }) => row(file) < 0)).toEqual([]);
});

test('a folder imports only from the rows below it', () => {
  const upward = sources.flatMap(({ file, imports }) =>
    imports
      .filter((target) => !target.startsWith('package:') && folder(target) !== folder(file) && row(target) <= row(file))
      .map((target) => `${file} imports ${target}`),
  );
  expect(upward).toEqual([]);
});

test('the gateway reaches the network through its one door', () => {
  const sockets = /^(package:(node:(net|tls|dgram|https)|mqtt|serialport)|base\/sockets\.ts|pki\/tls\.ts)$/;
  const behindDoor = (file: string) => folder(file) === 'gateway' && !file.startsWith('gateway/network/');
  expect(offenders(({ file, imports }) => behindDoor(file) && imports.some((name) => sockets.test(name)))).toEqual([]);
});

test('protocol code does no I/O and has no clock', () => {
  const io = /^(package:node:(fs|net|tls|dgram|https?|child_process)|base\/(clock|lab-clock|sockets|files)\.ts)/;
  expect(
    offenders(({ file, imports }) => folder(file) === 'protocol' && imports.some((name) => io.test(name))),
  ).toEqual([]);
});

test('only base reads the system clock or sets timers', () => {
  const time =
    /Date\.now\(|new Date\(\)|performance\.now\(|hrtime|(?<![.\w])set(Timeout|Interval|Immediate)\(|node:timers/;
  const exempt = (file: string) => folder(file) === 'base' || file.includes('/browser/');
  expect(offenders(({ file, text }) => !exempt(file) && time.test(text))).toEqual([]);
});

test('probes never import the gateway; only the mutants, which swap its parts, do', () => {
  const probe = (file: string) => folder(file) === 'probe' && !file.startsWith('probe/mutants/');
  expect(offenders(({ file, imports }) => probe(file) && imports.some((name) => folder(name) === 'gateway'))).toEqual(
    [],
  );
});
