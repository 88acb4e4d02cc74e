import { formatDecimal } from '../../../base/decimal.ts';
import { logicalDeviceName } from '../../../base/device-id.ts';
import { type Content, html, type Markup } from '../../../protocol/xml/html.ts';
import { displayed, localTime, type Moment, shortObis } from '../meters.ts';
import type { ConsumerView } from '../views.ts';
import { meterHandle, type PpcSession } from './sessions.ts';

// Clients scrape these pages, so ids, the order of inputs and the absence of spaces in cells all matter.

export const PPC_PATH = '/cgi-bin/hanservice.cgi';

/** The names under which the devices list their firmware; clients join the two versions with a hyphen. */
const COMPONENTS = ['smgw-bootstream', 'smgw-services'];

export function page(view: ConsumerView, session: PpcSession, content: Content): Markup {
  const button = (id: string, action: string, label: string): Markup =>
    form(session, `menu_${id}`, action, html`<button id="button_menu_${id}">${label}</button>`);
  return frame(html`<nav class="controls">
${button('zaehler', 'meterform', 'Zähler')}
${button('softwareversionen', 'swversions', 'Softwareversionen')}
${button('selbsttest', 'selftest', 'Selbsttest')}
${button('abmelden', 'logout', 'Abmelden')}
</nav>
<div class="content card">${content}</div>
<p id="div_fwversion">${COMPONENTS.map(() => view.firmware().version).join('-')}</p>`);
}

export function notice(text: string): Markup {
  return frame(html`<div class="content card"><p>${text}</p><a href="${PPC_PATH}">Anmelden</a></div>`);
}

function frame(content: Markup): Markup {
  return html`<!DOCTYPE html>
<html lang="de"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Smart Meter Gateway</title><link rel="stylesheet" href="/portal.css"></head>
<body><main>${content}</main></body></html>`;
}

function form({ token }: PpcSession, name: string, action: string | undefined, fields: Content): Markup {
  return html`<form id="form_${name}" name="input_${name}" method="post" action="${PPC_PATH}" class="controls">
<input type="hidden" name="tkn" value="${token}">
${action !== undefined && html`<input type="hidden" name="action" value="${action}">`}${fields}</form>`;
}

function submit(action: string, label: string): Markup {
  return html`<button name="action" value="${action}">${label}</button>`;
}

export function meterName(meter: string): string {
  return `01005e318002.${logicalDeviceName(meter)}`;
}

export function meterForm(session: PpcSession, meters: readonly string[]): Markup {
  const options = meters.map(
    (meter) => html`<option value="${meterHandle(session, meter)}">${meterName(meter)}</option>`,
  );
  return form(session, 'meterform', undefined, [
    html`<select id="meterform_select_meter" name="mid">${options}</select>`,
    submit('showMeterProfile', 'Zählerprofil'),
    submit('showMeterValuesForm', 'Zählerstände'),
    submit('exportMeterProfile', 'Profil exportieren'),
  ]);
}

export function rangeForm(session: PpcSession, meter: string): Markup {
  return form(session, 'metervalues', undefined, [
    html`<input type="hidden" name="mid" value="${meterHandle(session, meter)}">
<label>Von <input type="date" name="from" required></label><label>Bis <input type="date" name="to" required></label>`,
    submit('showMeterValues', 'Anzeigen'),
    submit('exportMeterValues', 'Exportieren'),
  ]);
}

/** Only a moment's first row has its time. In the others the cells are left out, or in a history empty. */
export function valueTable(moments: readonly Moment[], laterRows: 'short' | 'empty'): Markup {
  const cell = (name: string, text: string | number): Markup =>
    html`<td id="table_metervalues_col_${name}">${text}</td>`;
  const rows = moments.flatMap(({ values }) =>
    values.map((value, index) => {
      const shown = displayed(value, value.unit);
      const time = index === 0 ? localTime(value.captureTime).slice(0, 19).replace('T', ' ') : '';
      const validity = index === 0 ? validityOf(value) : '';
      return [
        cell('wert', formatDecimal(shown)),
        cell('einheit', shown.symbol),
        cell('obis', shortObis(value.obis)),
        cell('name', logicalDeviceName(value.owner)),
        (index === 0 || laterRows === 'empty') && [cell('timestamp', time), cell('istvalide', validity)],
      ];
    }),
  );
  const heads = ['Wert', 'Einheit', 'OBIS', 'Name', 'Zeitstempel', 'Ist valide'];
  return html`<table id="metervalue"><tr>${heads.map((head) => html`<th>${head}</th>`)}</tr>
${rows.map((cells, index) => html`<tr id="table_metervalues_line${index + 1}">${cells}</tr>\n`)}</table>`;
}

/** 1 valid, 2 invalid, 3 missing. */
function validityOf({ ptb }: Moment['values'][number]): number {
  return [1, 1, 3, 2, 2][ptb] ?? 2;
}

export function propertyTable(rows: readonly (readonly [string, string | number])[]): Markup {
  return html`<table>${rows.map(([name, value]) => html`<tr><td>${name}</td><td>${value}</td></tr>\n`)}</table>`;
}

export function versionTable(view: ConsumerView): Markup {
  const { version, hash, components } = view.firmware();
  const rows = [...COMPONENTS.map((name) => ({ name, version, hash })), ...components];
  return html`<table><tr><th>Komponente</th><th>Version</th><th>Prüfsumme</th></tr>
${rows.map((row) => html`<tr><td>${row.name}</td><td>${row.version}</td><td>${row.hash}</td></tr>\n`)}</table>`;
}
