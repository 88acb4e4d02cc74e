import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../src/base/package.ts';

test('the package holds what a lab needs, and no test data and no key', () => {
  const argv = ['pack', '--dry-run', '--ignore-scripts', '--json'];
  const [{ files }] = JSON.parse(execFileSync('npm', argv, { cwd: packageFile(''), encoding: 'utf8', stdio: 'pipe' }));
  const paths: string[] = files.map(({ path }) => path);
  expect(paths).toEqual(expect.arrayContaining(['profiles/household.yaml', 'src/console/browser/styles/base.css']));
  expect(paths.filter((path) => /^(test|bench)\/|\.(key|p12|pem|bin|db)$/.test(path))).toEqual([]);
  const holdsKey = (path: string) => /PRIVATE KEY-----\s+[\w+/]{40}/.test(readFileSync(packageFile(path), 'latin1'));
  expect(paths.filter(holdsKey)).toEqual([]);
});
