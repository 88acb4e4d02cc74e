import type { CampaignView, ImageChoice } from '../contract/devices.ts';
import { commandLine, type Desk } from '../desk.ts';
import { type Child, drawing, h } from '../dom.ts';
import { actionButton, actionForm, type Choices, choiceField, type Entered, field, tickField } from '../forms.ts';
import { momentOf, t } from '../language.ts';
import { named } from '../names.ts';
import { badge, card, commandBox, loading, mono, note, row, type Tone, table } from '../widgets.ts';
import { productsCard } from './products.ts';

const IMAGES = {
  B: t('the upgrade to 1.1.0', 'das Update auf 1.1.0'),
  A: t('the factory version, 1.0.0', 'der Werksstand 1.0.0'),
  C: t('with an altered hash', 'mit verändertem Hash'),
  D1: t('signed by a stranger', 'von einem Fremden signiert'),
  D2: t('signed with an expired certificate', 'mit abgelaufenem Zertifikat signiert'),
  D3: t('signed with a revoked certificate', 'mit gesperrtem Zertifikat signiert'),
  truncated: t('cut short', 'abgeschnitten'),
  downgrade: t('an older version', 'eine ältere Version'),
  unbootable: t('verifies, but does not start', 'gültig, startet aber nicht'),
};

const STATES = {
  queued: t('queued', 'eingereiht'),
  downloading: t('downloading', 'lädt'),
  ready: t('verified, waits for activation', 'geprüft, wartet auf Aktivierung'),
  scheduled: t('scheduled', 'geplant'),
  activating: t('activating', 'wird aktiviert'),
  installed: t('installed', 'installiert'),
  failed: t('failed', 'fehlgeschlagen'),
  cancelled: t('cancelled', 'abgebrochen'),
};

export function firmwareTab(desk: Desk): Child {
  const campaigns = h('div');
  const show = drawing<readonly CampaignView[]>(campaigns, (all) => campaignTable(desk, all));
  desk.watch(async () => show(await desk.call('firmware.campaigns')));
  const about = t(
    'An update has three steps. The administrator certifies the image and sends it; the device checks its signature itself; and only on a further command is it activated. Skip the certification to see the device refuse a bad image.',
    'Ein Update hat drei Schritte. Der Administrator zertifiziert das Image und sendet es, das Gerät prüft die Signatur selbst, und erst ein weiteres Kommando aktiviert es. Ohne Zertifizierung sehen Sie, wie das Gerät ein schlechtes Image abweist.',
  );
  const form = loading(async () => sendingForm(desk, await desk.call('firmware.handouts')));
  const command = commandBox(commandLine(desk, ['admin', 'firmware', 'campaigns']));
  return [
    card(t('Send an image', 'Image senden'), note(about), form.element),
    card(t('Campaigns', 'Kampagnen'), campaigns, command),
    productsCard(desk),
  ];
}

function sendingForm(desk: Desk, handouts: readonly string[]): Child {
  const images: Choices =
    handouts.length > 0
      ? handouts.map((path) => [path, path.replace(/^.*[\\/]/, '')])
      : Object.entries(IMAGES).map(([name, text]) => [name, `${name}: ${text}`]);
  const { gatewayId, meters } = desk.snapshot;
  const devices = [gatewayId, ...meters.filter(({ link }) => link === 'hdlc').map(({ id }) => id)];
  const upload = h('input', { type: 'file', name: 'file' });
  const chosen = async ({ device = '', name }: Entered): Promise<ImageChoice> => {
    const file = upload.files?.[0];
    return file ? { device, file: await base64Of(file) } : { device, name };
  };
  return actionForm(desk, {
    label: t('Send', 'Senden'),
    fields: [
      choiceField(
        'device',
        t('Device', 'Gerät'),
        devices.map((id) => [id, `${id === gatewayId ? 'Gateway' : t('Meter', 'Zähler')} ${id}`]),
      ),
      choiceField('name', 'Image', images),
      field(t('Or a file of your own', 'Oder eine eigene Datei'), upload),
      tickField('unchecked', t('Skip the certification', 'Ohne Zertifizierung')),
    ],
    commands({ device = '', name = '', file, unchecked }) {
      const atHand = file ?? handouts.find((path) => path === name);
      const image = atHand ?? `images/${name}.fw`;
      const kind = device === gatewayId ? [] : ['--kind', 'meter'];
      return [
        ...(atHand ? [] : [['firmware', 'build', '--test-images', ...kind, '--out', 'images']]),
        ...(unchecked ? [] : [['admin', 'firmware', 'certify', image]]),
        ['admin', 'firmware', 'send', image, '--device', device, ...(unchecked ? ['--unchecked'] : [])],
      ];
    },
    async run(entered) {
      const [image, unchecked] = [await chosen(entered), 'unchecked' in entered];
      if (!unchecked) await desk.call('firmware.certify', image);
      const { id } = await desk.call('firmware.send', { ...image, unchecked });
      return t(
        `Campaign ${id} has started. It takes lab time, so jump ahead.`,
        `Kampagne ${id} läuft. Sie braucht Laborzeit: Spulen Sie vor.`,
      );
    },
  });
}

function campaignTable(desk: Desk, campaigns: readonly CampaignView[]): Child {
  const tones: Readonly<Record<string, Tone>> = { installed: 'good', failed: 'bad', ready: 'warn' };
  const progress = ({ devices }: CampaignView): Child =>
    devices.map(({ device, state, failure }) =>
      h(
        'div',
        {},
        mono(device),
        ' ',
        badge(named(STATES, state), tones[state]),
        failure && ` ${failure.message} (${failure.code})`,
      ),
    );
  const action = (verb: 'activate' | 'cancel', id: number, label: string, said: string): Child =>
    actionButton(desk, {
      label,
      style: verb === 'activate' ? 'primary' : undefined,
      command: ['admin', 'firmware', verb, String(id)],
      run: () => desk.call(`firmware.${verb}`, { id }).then(() => said),
    });
  const actions = ({ id, activation, devices }: CampaignView): Child =>
    devices.some(({ open }) => open) &&
    row(
      !activation &&
        action(
          'activate',
          id,
          t('Activate', 'Aktivieren'),
          t(
            'The activation is authorised. The restart takes lab time.',
            'Die Aktivierung ist freigegeben. Der Neustart braucht Laborzeit.',
          ),
        ),
      action('cancel', id, t('Cancel', 'Abbrechen'), t('The campaign is called off.', 'Die Kampagne ist abgesagt.')),
    );
  return table(
    campaigns,
    [
      [t('No.', 'Nr.'), ({ id }) => String(id)],
      [t('Started', 'Beginn'), ({ created }) => h('time', {}, momentOf(created))],
      ['Version', ({ version }) => version ?? t('unchecked', 'ungeprüft')],
      [t('Progress', 'Fortschritt'), progress],
      ['', actions],
    ],
    t('No image has been sent yet.', 'Noch wurde kein Image gesendet.'),
  );
}

function base64Of(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^[^,]*,?/, ''));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}
