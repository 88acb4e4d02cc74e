import type { Command } from 'commander';
import { sleep, systemClock } from '../../base/clock.ts';
import { readUserFile } from '../../base/files.ts';
import { formatInstant, parseInstant } from '../../base/time.ts';
import type { CampaignSummary, DeviceProgress } from '../../peers/admin/firmware/campaign.ts';
import type { RefusedDevice } from '../../peers/admin/firmware/request.ts';
import { MAX_IMAGE_BYTES } from '../../protocol/firmware/image.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples, parsedBy, wholeNumber } from '../options.ts';
import { readDeviceList } from './device-files.ts';

const POLL_PERIOD = 200;
const WAIT = 'show progress until every device has ended, or waits for its activation';

interface SendOptions {
  readonly device?: readonly string[];
  readonly devices?: string;
  readonly supplier?: string;
  readonly activate?: string;
  readonly unchecked?: boolean;
  readonly wait?: boolean;
}

const campaignNumber = wholeNumber(1, Number.MAX_SAFE_INTEGER);
const activation = parsedBy((text) => (/^now$/i.test(text) ? 'now' : formatInstant(parseInstant(text))));

export function defineCampaigns(firmware: Command, session: AdminSession): void {
  firmware
    .command('send')
    .description('start a campaign: send a certified image, by default to the gateway itself')
    .argument('<file...>', 'the image, or all its parts')
    .option('--device <id...>', 'gateways, wired meters or HAN devices')
    .option('--devices <file>', 'a list of up to 50,000 of them')
    .option('--supplier <name>', 'ask in the name of this market participant, who must be responsible for each')
    .option('--activate <time>', 'authorise the activation in advance: "now" or a time', activation)
    .option('--unchecked', "skip the administrator's checks of the image, to test those of the device")
    .option('--wait', WAIT)
    .addHelpText(
      'after',
      examples(
        'smgw admin firmware send images/B.fw --wait',
        'smgw admin firmware send images/D3.fw --unchecked --wait',
        'smgw admin firmware send display.part*.fw --devices displays.txt --activate 2027-01-01T02:00Z',
      ),
    )
    .action((files: string[], options: SendOptions) => send(session, files, options));

  firmware
    .command('activate')
    .description("authorise the activation of a campaign's image")
    .argument('<campaign>', 'its number', campaignNumber)
    .option('--at <time>', "by the gateway's clock", activation, 'now')
    .option('--wait', WAIT)
    .addHelpText('after', examples('smgw admin firmware activate 1 --at 2027-01-01T02:00Z'))
    .action(async (id: number, { at, wait }: { at: string; wait?: boolean }) => {
      await report(
        session,
        (await session.control('firmware.activate', { id, activation: at })) as CampaignSummary,
        wait,
      );
    });

  firmware
    .command('cancel')
    .description('give up a campaign on every device that has not activated the image')
    .argument('<campaign>', 'its number', campaignNumber)
    .addHelpText('after', examples('smgw admin firmware cancel 1'))
    .action(async (id: number) => {
      const campaign = (await session.control('firmware.cancel', { id })) as CampaignSummary;
      session.show({ campaign }, describe(campaign));
      const ended = ['cancelled', 'installed', 'stored', 'failed'];
      if (Object.keys(campaign.states).some((state) => !ended.includes(state))) session.terminal.refused();
    });

  firmware
    .command('campaigns')
    .description('list the campaigns, or the devices of one')
    .argument('[campaign]', 'its number', campaignNumber)
    .addHelpText('after', examples('smgw admin firmware campaigns', 'smgw admin firmware campaigns 1'))
    .action((id: number | undefined) => (id === undefined ? listCampaigns(session) : listDevices(session, id)));
}

async function send(session: AdminSession, files: readonly string[], options: SendOptions): Promise<void> {
  const { device, devices, supplier, unchecked, activate, wait } = options;
  const { campaign, refused } = (await session.control('firmware.send', {
    images: files.map((file) => readUserFile(file, MAX_IMAGE_BYTES).toString('base64')),
    devices: devices === undefined ? device : [...(device ?? []), ...readDeviceList(devices)],
    supplier,
    unchecked,
    activation: activate,
  })) as { campaign?: CampaignSummary; refused: RefusedDevice[] };
  await report(session, campaign, wait, refused);
}

async function report(
  session: AdminSession,
  started: CampaignSummary | undefined,
  wait: boolean | undefined,
  refused: readonly RefusedDevice[] = [],
): Promise<void> {
  const campaign = started && wait ? await settled(session, started) : started;
  const devices = campaign?.states.failed ? await devicesOf(session, campaign.id) : [];
  const failed = devices
    .filter(({ state }) => state === 'failed')
    .map(({ device, failure }) => ({ device, ...failure }));
  if (refused.length + failed.length > 0) session.terminal.refused();
  session.show({ campaign, refused, failed }, campaign ? describe(campaign) : 'No device was accepted.');
  if (session.options.json) return;
  for (const { device, code, message } of [...refused, ...failed])
    session.show(undefined, `${device}: ${message} (${code})`);
}

async function settled(session: AdminSession, started: CampaignSummary): Promise<CampaignSummary> {
  let campaign = started;
  for (let shown = ''; !campaign.settled; ) {
    if (describe(campaign) !== shown) session.terminal.note(describe(campaign));
    shown = describe(campaign);
    await sleep(systemClock, POLL_PERIOD);
    campaign = (await session.control('firmware.campaign', { id: campaign.id })) as CampaignSummary;
  }
  return campaign;
}

async function listCampaigns(session: AdminSession): Promise<void> {
  session.list(
    (await session.control('firmware.campaigns')) as CampaignSummary[],
    {
      campaign: ({ id }) => String(id),
      created: ({ created }) => created,
      version: ({ version }) => version ?? 'unchecked',
      activation: ({ activation }) => activation ?? 'on command',
      devices: countStates,
    },
    'There are no campaigns.',
  );
}

async function listDevices(session: AdminSession, id: number): Promise<void> {
  session.list(
    await devicesOf(session, id),
    {
      device: ({ device }) => device,
      gateway: ({ gateway }) => gateway,
      part: ({ part }) => String(part + 1),
      state: ({ state }) => state,
      cause: ({ failure }) => (failure ? `${failure.message} (${failure.code})` : ''),
    },
    'The campaign has no devices.',
  );
}

async function devicesOf(session: AdminSession, id: number): Promise<DeviceProgress[]> {
  return (await session.control('firmware.devices', { id })) as DeviceProgress[];
}

function describe(campaign: CampaignSummary): string {
  const { id, deferred } = campaign;
  const held = deferred > 0 ? `; ${deferred} held up, see "smgw admin firmware campaigns ${id}"` : '';
  return `campaign ${id}: ${countStates(campaign)}${held}`;
}

function countStates({ states }: CampaignSummary): string {
  return Object.entries(states)
    .map(([state, count]) => `${count} ${state}`)
    .join(', ');
}
