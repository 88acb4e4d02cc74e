import type { Desk } from '../desk.ts';
import type { Action } from '../forms.ts';
import { t } from '../language.ts';

/** One-click actions that make something happen. Those that a site cannot do are missing. */
export function experiments(desk: Desk): Partial<Record<'telegram' | 'forgery' | 'status' | 'day', Action>> {
  const meter = desk.snapshot.meters.find(({ link }) => link === 'wmbus');
  const transmit = (label: string, said: string, fault?: string): Action | undefined =>
    meter && { label, run: () => desk.call('bench.transmit', { id: meter.id, fault }).then(() => said) };
  const status: Action = {
    label: t('Ask for the status', 'Status abfragen'),
    command: ['admin', 'status'],
    async run() {
      const { firmware } = await desk.call('admin.status');
      return t(
        `The gateway answered the administrator: it runs firmware ${firmware}.`,
        `Das Gateway hat dem Administrator geantwortet: Es läuft mit Firmware ${firmware}.`,
      );
    },
  };
  return {
    telegram: transmit(
      t('Send a telegram', 'Telegramm senden'),
      t('The meter has sent its reading.', 'Der Zähler hat seinen Stand gesendet.'),
    ),
    forgery: transmit(
      t('Send a forged telegram', 'Gefälschtes Telegramm senden'),
      t(
        'A telegram under a wrong key is on the air. Open the red message to see what the gateway made of it.',
        'Ein Telegramm mit falschem Schlüssel ist unterwegs. Die rote Nachricht zeigt, was das Gateway damit getan hat.',
      ),
      'wrong-key',
    ),
    status: desk.snapshot.without.includes('admin') ? undefined : status,
    day: {
      label: t('Play a day', 'Einen Tag abspielen'),
      command: ['bench', 'advance', '1d'],
      run: () => desk.call('site.advance', { duration: '1d' }).then(() => t('A day passes.', 'Ein Tag vergeht.')),
    },
  };
}
