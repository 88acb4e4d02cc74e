import { type Content, html, type Markup } from '../../../../protocol/xml/html.ts';
import { type DeviceView, SELF_TEST_PAUSE, type TechnicianView } from '../../views.ts';
import { badge, card, facts, type Page, type Visit } from '../layout.ts';

export const devicePage: Page<DeviceView> = {
  path: '/device',
  title: ['Gerät', 'Device'],
  render: (visit) => html`<div class="tiles">${deviceCards(visit)}</div>`,
};

export const servicePage: Page<TechnicianView> = {
  path: '/',
  title: ['Gerät', 'Device'],
  render: (visit) => html`<div class="tiles">${deviceCards(visit)}${interfaceCard(visit)}</div>`,
};

function deviceCards(visit: Visit): Content {
  return [stateCard(visit), firmwareCard(visit), selfTestCard(visit)];
}

function stateCard({ view, language }: Visit): Markup {
  const { say } = language;
  const { state, causes, timeValid } = view.status();
  const secure = state === 'secure';
  return card(
    say('Zustand', 'State'),
    undefined,
    facts([
      ['Gateway', view.gatewayId],
      [
        say('Betrieb', 'Operation'),
        secure
          ? badge('bad', say('sicherer Zustand', 'secure state'))
          : badge('good', say('in Betrieb', 'operational')),
      ],
      causes.length > 0 && [say('Ursache', 'Cause'), causes.join(', ')],
      [say('Uhrzeit', 'Time'), language.exactTime(view.now())],
      [
        say('Uhr', 'Clock'),
        timeValid ? badge('good', say('gültig', 'valid')) : badge('warn', say('ungültig', 'invalid')),
      ],
    ]),
  );
}

function firmwareCard({ view, language: { say } }: Visit): Markup {
  const { version, hash, components } = view.firmware();
  return card(
    'Firmware',
    undefined,
    facts([
      ['Version', version],
      ...components.map((component) => [component.name, component.version] as const),
      [say('Prüfsumme', 'Checksum'), html`<code>${hash}</code>`],
    ]),
  );
}

function selfTestCard({ view, language }: Visit): Markup {
  const { say } = language;
  const last = view.lastSelfTest();
  const next = last && last.startedAt + SELF_TEST_PAUSE > view.now() ? last.startedAt + SELF_TEST_PAUSE : undefined;
  const ended = last?.passed
    ? badge('good', say('bestanden', 'passed'))
    : badge('bad', say('fehlgeschlagen', 'failed'));
  const purpose = say(
    'Prüft die Firmware und alle gespeicherten Daten. Das Ergebnis steht im Logbuch.',
    'Checks the firmware and all stored data. The result goes into the log.',
  );
  return card(say('Selbsttest', 'Self-test'), purpose, [
    last &&
      facts([
        [say('Gestartet', 'Started'), language.dateTime(last.startedAt)],
        [say('Ergebnis', 'Result'), last.passed === undefined ? badge('plain', say('läuft', 'running')) : ended],
        next !== undefined && [say('Wieder möglich ab', 'Possible again from'), language.time(next)],
      ]),
    html`<form method="post" action="/self-test"><button${next !== undefined && html` disabled`}>${say('Selbsttest starten', 'Start the self-test')}</button></form>`,
  ]);
}

function interfaceCard({ view, language }: Visit<TechnicianView>): Markup {
  const { say } = language;
  const rows = view.interfaces().map(({ name, up, lastContact }) => {
    const state = up ? badge('good', say('aktiv', 'up')) : badge('warn', say('inaktiv', 'down'));
    return [
      name,
      html`${state}${lastContact !== undefined && html`<small>${language.dateTime(lastContact)}</small>`}`,
    ] as const;
  });
  return card(say('Schnittstellen', 'Interfaces'), undefined, facts(rows));
}
