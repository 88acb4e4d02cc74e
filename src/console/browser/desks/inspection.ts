import type { Field, Inspection, Layer, LayerKind } from '../contract/messages.ts';
import { commandLine, type Desk } from '../desk.ts';
import { type Child, h } from '../dom.ts';
import { momentOf, t } from '../language.ts';
import { titleOf, VIEWERS, wayOf } from '../names.ts';
import { badge, commandBox, logTable, note, refusalNote, row } from '../widgets.ts';

const ARROWS = t('→ leaves the gateway, ← reaches it.', '→ verlässt das Gateway, ← erreicht es.');

/** Each layer's name, and what it is for. */
const LAYERS: Readonly<Record<LayerKind, readonly [string, string]>> = {
  'radio-link': [t('Radio frame', 'Funkrahmen'), t('Who sends.', 'Wer sendet.')],
  'radio-ell': [t('Extended link layer', 'Erweiterte Verbindungsschicht'), t('How it is sent.', 'Wie gesendet wird.')],
  'radio-afl': [
    t('Authentication (AFL)', 'Authentisierung (AFL)'),
    t('The counter prevents replay, and the MAC forgery.', 'Der Zähler verhindert Wiederholung, der MAC Fälschung.'),
  ],
  'radio-tpl': [t('Transport layer', 'Transportschicht'), t('How the data is encrypted.', 'Wie verschlüsselt wird.')],
  'radio-application': [t('Data records', 'Datensätze'), t('What the meter says.', 'Was der Zähler mitteilt.')],
  registers: [t('Registers', 'Register'), t('The values, by OBIS code.', 'Die Werte nach OBIS-Kennzahl.')],
  hdlc: [t('HDLC frames', 'HDLC-Rahmen'), `${t('The gateway leads the bus.', 'Das Gateway führt den Bus.')} ${ARROWS}`],
  sml: [t('SML answer', 'SML-Antwort'), t('As the meter wrote it, before TLS.', 'Wie der Zähler sie vor TLS schrieb.')],
  wakeup: [
    t('Wake-up packet', 'Wake-up-Paket'),
    t(
      'A signed request to call back. It is never answered.',
      'Eine signierte Bitte um Rückruf. Sie bleibt ohne Antwort.',
    ),
  ],
  tls: ['TLS', `${t('Protects the connection.', 'Schützt die Verbindung.')} ${ARROWS}`],
  request: [t('HTTP request', 'HTTP-Anfrage'), t('What is asked.', 'Was verlangt wird.')],
  response: [t('HTTP response', 'HTTP-Antwort'), t('What came back.', 'Was zurückkam.')],
  'cms-signed': [t('CMS signature', 'CMS-Signatur'), t('Proves who wrote it.', 'Beweist, wer es verfasst hat.')],
  'cms-encrypted': [
    t('CMS encryption', 'CMS-Verschlüsselung'),
    t('Only the final recipient can read on.', 'Nur der Endempfänger kann weiterlesen.'),
  ],
  'cms-compressed': [
    t('CMS compression', 'CMS-Kompression'),
    t(
      'A report is padded again, so that its size tells nothing.',
      'Messwerte werden wieder aufgefüllt, damit die Größe nichts verrät.',
    ),
  ],
  ntp: ['NTP', t('Keeps the gateway’s clock legal.', 'Hält die Uhr des Gateways gesetzeskonform.')],
  content: [t('Content', 'Inhalt'), t('The message itself.', 'Die eigentliche Nachricht.')],
  sealed: [
    t('No further', 'Hier ist Schluss'),
    t('The keys at hand do not open the rest.', 'Die vorhandenen Schlüssel öffnen den Rest nicht.'),
  ],
  bytes: [t('Bytes', 'Bytes'), t('The gateway passes them on unread.', 'Das Gateway reicht sie ungelesen weiter.')],
};

/** Long lists of frames and headers would push the content out of sight. */
const FOLDED: readonly LayerKind[] = ['radio-ell', 'tls', 'hdlc', 'request', 'cms-compressed'];

export function inspection(desk: Desk, opened: Inspection): Child {
  const { summary, layers, command } = opened;
  return [
    h('h2', {}, titleOf(summary)),
    row(
      badge(`${summary.net.toUpperCase()} · ${summary.link}`, summary.net),
      note(`${wayOf(summary)} · ${momentOf(summary.at)} · ${summary.bytes} ${t('bytes', 'Byte')}`),
    ),
    decision(opened),
    h('h3', {}, t('From the outside in', 'Von außen nach innen')),
    layers.map((layer) => layerView(layer, layers.length === 1)),
    command && commandBox(commandLine(desk, command)),
  ];
}

function decision({ summary, records, admission, logTrouble }: Inspection): Child {
  const outcomes = new Set(records.map(({ outcome }) => outcome));
  const said = (tone: string, text: string): Child => h('p', { class: `outcome ${tone}` }, h('strong', {}, text));
  const verdict = (): Child => {
    if (summary.refused) return said('bad', `${t('Refused', 'Abgewiesen')}: ${summary.gist}`);
    if (summary.status) return said('good', `${t('Accepted', 'Angenommen')}: HTTP ${summary.status}`);
    if (outcomes.size > 1) {
      const text = t(
        'The log counts accepted and refused messages for this time, so it does not tell which this was.',
        'Das Log zählt für diese Zeit angenommene und abgewiesene Nachrichten. Welche diese war, sagt es nicht.',
      );
      return said('', text);
    }
    return outcomes.size > 0 && said('good', t('Accepted', 'Angenommen'));
  };
  const none = logTrouble
    ? `${t('The technician cannot read the log', 'Der Servicetechniker kann das Log nicht lesen')}: ${logTrouble}`
    : t('The system log has no record of its own for this message.', 'Das System-Log hat dazu keinen eigenen Eintrag.');
  const delivery = t(
    ' A delivery is recorded in the consumer’s log.',
    ' Ein Versand steht im Log des Letztverbrauchers.',
  );
  return [
    verdict(),
    h('h3', {}, t('In the system log, as the technician reads it', 'Im System-Log, wie der Servicetechniker es liest')),
    records.length === 0 && note(none, summary.link === 'infoReport' && delivery),
    records.length + admission.length > 0 && logTable([...admission, ...records], none),
  ];
}

function layerView({ kind, viewer, depth, fields, text, refusal }: Layer, alone: boolean): Child {
  const [name, purpose] = LAYERS[kind];
  const seenBy = kind !== 'sealed' && badge(VIEWERS[viewer], viewer === 'tap' ? 'plain' : 'warn');
  const element = h(
    'details',
    { class: 'layer', open: alone || !FOLDED.includes(kind) },
    h('summary', {}, h('strong', {}, name), h('span', { class: 'note' }, purpose), seenBy),
    fields && h('div', { class: 'field-rows', lang: 'en' }, fields.map(fieldRow)),
    text !== undefined && h('pre', { tabindex: 0 }, text),
    refusal && refusalNote(refusal),
  );
  element.style.setProperty('--depth', String(depth));
  return element;
}

function fieldRow({ name, value, hex, offset }: Field): Child {
  const title = offset === undefined ? undefined : `Byte ${offset}`;
  return h(
    'div',
    { class: hex === undefined ? 'pair' : 'triple' },
    h('span', { class: 'note' }, name),
    hex !== undefined && h('code', { title }, hex.replace(/..(?!$)/g, '$& ')),
    h('span', {}, value),
  );
}
