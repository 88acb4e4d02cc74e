import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { packageFile } from '../base/package.ts';
import { codeOf } from '../base/rejection.ts';

export interface Asset {
  readonly type: string;
  readonly body: Buffer;
}

const STYLES = ['base', 'layout', 'picture', 'desks', 'training'];
const IMPORT_MAP = JSON.stringify({ imports: { uplot: '/assets/uplot.js' } });
const VENDORED: ReadonlyMap<string, string> = new Map([
  ['uplot.js', 'uplot/dist/uPlot.esm.js'],
  ['uplot.css', 'uplot/dist/uPlot.min.css'],
]);
const TYPES: Readonly<Record<string, string>> = { css: 'text/css', svg: 'image/svg+xml' };
const RUNS_FROM_SOURCE = import.meta.url.endsWith('.ts');

export const CONTENT_POLICY: string = [
  "default-src 'none'",
  `script-src 'self' 'sha256-${createHash('sha256').update(IMPORT_MAP).digest('base64')}'`,
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

export const CONSOLE_PAGE: Asset = page(
  `<script type="importmap">${IMPORT_MAP}</script><script type="module" src="/assets/main.js"></script>`,
  '<noscript>The console needs JavaScript. Die Konsole braucht JavaScript.</noscript>',
);

export const LOCKED_PAGE: Asset = page(
  '',
  `<main class="locked"><h1>This console needs its link</h1>
<p>Open the whole address that <code>smgw lab</code> printed, with its token. It is also in <code>lab.json</code>, and it changes with every start.</p>
<p lang="de">Öffnen Sie die ganze Adresse, die <code>smgw lab</code> ausgegeben hat, samt Token. Sie steht auch in <code>lab.json</code> und ändert sich mit jedem Start.</p></main>`,
);

/** One of the page's scripts, styles or pictures. They are the package's public code, and say nothing of a lab. */
export async function readAsset(name: string): Promise<Asset | undefined> {
  const [, stem, extension = ''] = /^((?:[a-z]+\/)?[a-z-]+)\.(js|ts|css|svg)$/.exec(name) ?? [];
  if (stem === undefined) return undefined;
  try {
    return { type: TYPES[extension] ?? 'text/javascript', body: await contentOf(stem, extension) };
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

async function contentOf(stem: string, extension: string): Promise<Buffer> {
  const vendored = VENDORED.get(`${stem}.${extension}`);
  if (vendored) return readFile(createRequire(import.meta.url).resolve(vendored));
  if (extension in TYPES) return readFile(packageFile(`src/console/browser/styles/${stem}.${extension}`));
  if (!RUNS_FROM_SOURCE) return readFile(new URL(`browser/${stem}.js`, import.meta.url));
  const source = await readFile(new URL(`browser/${stem}.ts`, import.meta.url), 'utf8');
  const { transform } = await import('esbuild');
  return Buffer.from((await transform(source, { loader: 'ts', target: 'es2023' })).code);
}

function page(scripts: string, body: string): Asset {
  const styles = ['uplot', ...STYLES].map((name) => `<link rel="stylesheet" href="/assets/${name}.css">`);
  const html = `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>smgw</title><link rel="icon" href="/assets/icon.svg">${styles.join('')}${scripts}</head><body>${body}</body></html>`;
  return { type: 'text/html', body: Buffer.from(html) };
}
