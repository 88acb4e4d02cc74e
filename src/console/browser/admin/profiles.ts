import { refusalOf } from '../api.ts';
import type { ProfileName } from '../contract/admin.ts';
import type { Desk } from '../desk.ts';
import { type Child, h } from '../dom.ts';
import { actionButton, actionForm, changesText, field } from '../forms.ts';
import { t } from '../language.ts';
import { card, loading, mono, note, row, saveFile, table } from '../widgets.ts';
import { ProfileEditor } from './editor.ts';

const FILE_NAME = 'profiles.yaml';

const USE_CASES: Readonly<Record<string, string>> = {
  1: t('One reading per billing period', 'Datensparsamer Tarif'),
  2: t('Time of use', 'Zeitvariabler Tarif'),
  3: t('Load stages', 'Lastvariabler Tarif'),
  4: t('Volume stages', 'Verbrauchsvariabler Tarif'),
  5: t('Event stages', 'Ereignisvariabler Tarif'),
  6: t('Reading on demand', 'Abruf im Bedarfsfall'),
  7: t('Series of readings', 'Zählerstandsgang'),
  8: t('Extremes of load', 'Extremwerte der Leistung'),
  9: t('Feed-in', 'Ist-Einspeisung'),
  10: t('Grid state, pseudonymised', 'Netzzustandsdaten'),
  14: t('Frequent values', 'Hochfrequente Messwerte'),
};

export function profilesTab(desk: Desk): Child {
  const editor = new ProfileEditor(desk);
  const installed = loading(async () =>
    table(
      (await desk.call('admin.profiles')).profiles,
      [
        [t('Kind', 'Art'), ({ kind }) => kind],
        [t('Id', 'Kennung'), ({ id }) => mono(id)],
        ['', (name) => profileActions(desk, name, editor, () => installed.reload())],
      ],
      t('No profile is installed.', 'Es ist kein Profil installiert.'),
    ),
  );
  const save = h(
    'button',
    { type: 'button', onclick: () => saveFile(FILE_NAME, editor.text) },
    t('Save as a file', 'Als Datei speichern'),
  );
  const form = actionForm(desk, {
    label: t('Install', 'Installieren'),
    fields: editor.element,
    commands: () => [['admin', 'apply', FILE_NAME]],
    async run() {
      const changes = await desk.call('admin.apply', { text: editor.text }).catch((error: unknown) => {
        editor.mark(refusalOf(error));
        throw error;
      });
      await installed.reload();
      return changesText(changes);
    },
  });
  form.querySelector('.row')?.append(save);
  const about = t(
    'An evaluation profile is a tariff: which meter, what to work out, and who gets it. The gateway takes all profiles of a file or none.',
    'Ein Auswertungsprofil ist ein Tarif: welcher Zähler, was berechnet wird und wer es erhält. Das Gateway übernimmt alle Profile einer Datei oder keines.',
  );
  return h(
    'div',
    { class: 'columns lopsided' },
    card('Editor', note(about), loading(() => examples(desk, editor)).element, form),
    card(t('Installed', 'Installiert'), installed.element),
  );
}

async function examples(desk: Desk, editor: ProfileEditor): Promise<Child> {
  const templates = await desk.call('admin.templates');
  const options = templates.map(({ name }) => {
    const taf = /\d+/.exec(name)?.[0] ?? '';
    return h('option', { value: name }, `TAF ${taf}: ${USE_CASES[taf] ?? name}`);
  });
  const select = h('select', {}, options);
  const onclick = (): void => editor.load(templates[select.selectedIndex]?.text ?? '');
  const use = h('button', { type: 'button', onclick }, t('Load the example', 'Beispiel laden'));
  return h('div', { class: 'filters' }, field(t('Example', 'Beispiel'), select), use);
}

function profileActions(desk: Desk, name: ProfileName, editor: ProfileEditor, changed: () => Promise<void>): Child {
  const { kind, id } = name;
  const secret = ['meter', 'consumer'].includes(kind)
    ? t(' A key or password must be typed again.', ' Schlüssel oder Passwort sind neu einzugeben.')
    : '';
  return row(
    actionButton(desk, {
      label: t('Edit', 'Bearbeiten'),
      command: ['admin', 'profile', 'show', kind, id],
      async run() {
        editor.load(await desk.call('admin.profile-text', { kind, id }));
        return `${t('It is in the editor.', 'Es steht im Editor.')}${secret}`;
      },
    }),
    actionButton(desk, {
      label: t('Delete', 'Löschen'),
      style: 'danger',
      command: ['admin', 'profile', 'delete', kind, id],
      question: t(`Delete the profile ${kind} ${id}?`, `Das Profil ${kind} ${id} löschen?`),
      run: () => desk.call('admin.delete', { kind, id }).then(() => changed().then(() => t('Deleted.', 'Gelöscht.'))),
    }),
  );
}
