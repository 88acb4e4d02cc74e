import { stringify } from 'yaml';
import type { LogEntry } from '../../protocol/management/logs.ts';
import { type Content, html, type Markup } from '../../protocol/xml/html.ts';
import type { Verdict } from '../probe.ts';
import type { Exhibit, Step } from '../steps.ts';
import { countOf, type Entry, type Evidence, factsOf, tally } from './evidence.ts';
import { OBJECTIVES, THREATS } from './rationale.ts';
import { STYLE } from './style.ts';

/** `partial`: nothing beneath it failed, but not all of it was shown. `absent`: none of it was run. */
type Standing = Verdict | 'partial' | 'absent';

const MARKS: Readonly<Record<Standing, string>> = {
  pass: '✓',
  fail: '✗',
  'not-testable': '?',
  partial: '◐',
  absent: '–',
};

/** One file without scripts or outside resources. */
export function htmlReport(evidence: Evidence): string {
  const { results, configuration } = evidence;
  const failed = results.filter(({ verdict }) => verdict === 'fail');
  const body = html`<h1>Probe report</h1>
<p class="verdict ${failed.length > 0 ? 'fail' : countOf(results, 'pass') > 0 && 'pass'}">${tally(results)}</p>
<dl>${factsOf(evidence).map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
${failed.length > 0 && html`<h2>Failures</h2><table class="trace">${failed.map(failureRow)}</table>`}
${configuration.suites.includes('sfr') ? rationale(results) : html`<h2>Overview</h2><p>${results.map(({ id, verdict }) => chip(id, verdict))}</p>`}
<h2>Requirements and their steps</h2>
<p>A <em>permitted</em> case must work, and a <em>forbidden</em> one must not. Where the expected answer is
<em>silence</em>, a <em>control</em> case that watches the same thing shows that something can be seen there.</p>
${results.map(section)}
<footer>smgw is a test tool. This report is no certificate, and describes the requirements in its own words.</footer>`;
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Probe report</title><style>${STYLE}</style></head>
<body>${body}</body></html>
`;
}

function failureRow({ id, title, reason }: Entry): Markup {
  return html`<tr><th scope="row">${chip(id, 'fail')} ${title}</th><td>${reason}</td></tr>`;
}

function rationale(results: readonly Entry[]): Markup {
  const ofSfr = (id: string): Standing => results.find((result) => result.id === id)?.verdict ?? 'absent';
  const ofObjective = (id: string): Standing => together(OBJECTIVES[id]?.sfrs.map(ofSfr) ?? []);
  const row = (id: string, summary: string, parts: readonly string[], standingOf: (id: string) => Standing): Markup => {
    const standing = together(parts.map(standingOf));
    return html`<tr id="${id}"><th scope="row"><span class="${standing}">${MARKS[standing]} ${id}</span><small>${summary}</small></th>
<td>${parts.map((part) => chip(part, standingOf(part)))}</td></tr>`;
  };
  return html`<h2>Threats, and the objectives that counter them</h2>
<p><small>✓ pass, ✗ fail, ? not testable, ◐ shown in part, – not run</small></p>
<table class="trace">${Object.entries(THREATS).map(([id, { summary, objectives }]) => row(id, summary, objectives, ofObjective))}</table>
<h2>Objectives, and the requirements that meet them</h2>
<table class="trace">${Object.entries(OBJECTIVES).map(([id, { summary, sfrs }]) => row(id, summary, sfrs, ofSfr))}</table>`;
}

function together(standings: readonly Standing[]): Standing {
  if (standings.includes('fail')) return 'fail';
  return (['pass', 'absent'] as const).find((same) => standings.every((standing) => standing === same)) ?? 'partial';
}

function chip(id: string, standing: Standing): Markup {
  const text = `${MARKS[standing]} ${id}`;
  if (standing === 'absent') return html`<span class="chip absent">${text}</span>`;
  return html`<a class="chip ${standing}" href="#${id}">${text}</a>`;
}

function section({ id, title, requirement, remark, verdict, method, reason, steps, rerun, site }: Entry): Markup {
  const served = Object.keys(OBJECTIVES).filter((objective) => OBJECTIVES[objective]?.sfrs.includes(id));
  return html`<section id="${id}"><h3>${id} · ${title}</h3>
<small><b class="${verdict}">${MARKS[verdict]} ${verdict.replace('-', ' ')}</b>${steps.length > 0 && ` by ${method}`}
${served.map((objective) => html` · <a href="#${objective}">${objective}</a>`)}</small>
<p>${requirement}${remark && html`<small>${remark}</small>`}</p>
${reason && html`<p class="${verdict}">${reason}</p>`}
${steps.length > 0 && stepTable(steps)}
<p><small>Rerun: <code>${rerun}</code></small></p>
${site && html`<details><summary>The lab's site</summary><pre>${stringify(site, { aliasDuplicateObjects: false })}</pre></details>`}
</section>`;
}

function stepTable(steps: readonly Step[]): Markup {
  const rows = steps.map((step, index): Content => {
    const { kind, silence, watched, element, at, tried, expected, got, met } = step;
    const heading =
      element !== steps[index - 1]?.element && html`<tr class="element"><th colspan="4">${element}</th></tr>`;
    return html`${heading}<tr class="${!met && 'missed'}">
<td title="${at}"><span class="${met ? 'pass' : 'fail'}">${met ? MARKS.pass : MARKS.fail}</span> ${kind}${silence && html`<small>silence</small>`}</td>
<td>${tried}${watched && html`<small>watching ${watched}</small>`}</td><td>${expected}</td><td>${got}</td></tr>${exhibitRow(step)}`;
  });
  return html`<table class="steps"><thead><tr><th>Case</th><th>Tried</th><th>Expected</th><th>Found</th></tr></thead>${rows}</table>`;
}

function exhibitRow({ exhibits, records, met, at }: Step): Content {
  const labels = [...exhibits.map(({ label }) => label), ...(records.length > 0 ? ['log records'] : [])];
  if (labels.length === 0) return undefined;
  return html`<tr class="exhibits"><td></td><td colspan="3"><details${!met && ' open'}><summary>${labels.join(', ')}</summary>
${exhibits.map(exhibit)}${records.length > 0 && html`<small>log records</small><pre>${records.map(recordLine).join('\n')}</pre>`}
<small>at ${at}</small></details></td></tr>`;
}

function exhibit({ label, encoding, content, length }: Exhibit): Markup {
  const [shown, unit] = encoding === 'hex' ? [content.length / 2, 'bytes'] : [content.length, 'characters'];
  const size = shown < length ? `the first ${shown} of ${length} ${unit}` : `${length} ${unit}`;
  return html`<small>${label}: ${size}</small><pre>${encoding === 'hex' ? hexDump(content) : content}</pre>`;
}

function hexDump(hex: string): string {
  const lines = hex.match(/.{1,64}/g) ?? [];
  return lines
    .map((line, index) => `${(index * 32).toString(16).padStart(4, '0')}  ${line.match(/../g)?.join(' ')}`)
    .join('\n');
}

function recordLine({ record_number, datetime, event_type, subject_identity, outcome, message }: LogEntry): string {
  return `#${record_number} ${datetime} ${event_type} ${subject_identity} ${outcome}: ${message}`;
}
