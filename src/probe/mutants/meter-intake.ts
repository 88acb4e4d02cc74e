import { aesCmac } from '../../base/cmac.ts';
import { readLines } from '../../base/lines.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import type { Context } from '../../gateway/context.ts';
import { MAX_LINE_LENGTH, parseLine } from '../../protocol/wmbus/lines.ts';
import { type Message, openTelegram, verifyTelegram } from '../../protocol/wmbus/message.ts';
import { meterValues } from '../../protocol/wmbus/registers.ts';
import { KEY_PURPOSE, MasterKey, macInput } from '../../protocol/wmbus/security.ts';
import { readTelegram, type Telegram } from '../../protocol/wmbus/telegram.ts';
import { type Mutant, misleadPart, overriding, type Swap } from './mutant.ts';

type Leniency = (telegram: Telegram, key: MasterKey) => Message | undefined;

/** Gives a telegram that fails verification a second chance. */
function lenientRadio(open: Leniency): Swap {
  return misleadPart('radio', (context) => ({
    door: {
      ...context.door,
      listen: (endpoint, accept) =>
        context.door.listen(endpoint, (connection) => {
          accept(connection);
          readLines(connection, MAX_LINE_LENGTH, (line) => void attempt(() => reconsider(context, line, open)));
        }),
    },
  }));
}

function reconsider({ configuration, store, meterRecords, clock }: Context, line: string, open: Leniency): void {
  const telegram = readTelegram(parseLine(line)?.bytes ?? Buffer.alloc(0));
  const profile = configuration.get('meter', telegram.deviceId);
  const key = profile && new MasterKey(profile.key);
  const message = key && attempt(() => verifyTelegram(telegram, key)) instanceof Rejection && open(telegram, key);
  if (!message) return;
  const values = meterValues(telegram.address.deviceType, message.records);
  const status = { kind: 'oms', bits: message.status } as const;
  store.transaction(() => meterRecords.emit({ meterId: telegram.deviceId, receivedAt: clock.now(), values, status }));
}

const ignoringMac: Leniency = ({ bytes, afl, address, payloadOffset }, key) => {
  if (afl?.counter === undefined) return undefined;
  const macKey = key.derive(KEY_PURPOSE['from-meter'].mac, afl.counter, address.id);
  const mended = Buffer.from(bytes);
  aesCmac(macKey, macInput(afl, bytes.subarray(payloadOffset))).copy(mended, afl.macOffset, 0, afl.mac?.length);
  return verifyTelegram(readTelegram(mended), key);
};

function alsoMode(mode: number): Leniency {
  return (telegram, key) => (telegram.transport?.securityMode === mode ? openTelegram(telegram, key) : undefined);
}

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'skips-the-mac',
    defect: 'A telegram is taken if it decrypts, whatever its MAC.',
    probes: ['FCS_COP.1/MTR', 'FDP_IFF.1/MTR', 'RTP.NEMA-18.1', 'MISUSE-7a'],
    assembly: () => lenientRadio(ignoringMac),
  },
  {
    name: 'accepts-mode-5',
    defect: 'Telegrams in security mode 5, which has no MAC, are taken for the sake of old meters.',
    probes: ['FCS_COP.1/MTR'],
    assembly: () => lenientRadio(alsoMode(5)),
  },
  {
    name: 'accepts-clear-telegrams',
    defect: "A paired meter's telegram is taken even if it is not encrypted.",
    probes: ['FDP_IFF.1/MTR', 'FTP_ITC.1/MTR'],
    assembly: () => lenientRadio(alsoMode(0)),
  },
  {
    name: 'accepts-underived-keys',
    defect: 'If the derived keys do not fit a telegram, the master key itself is tried.',
    probes: ['FCS_CKM.1/MTR'],
    assembly: () =>
      lenientRadio((telegram, key) => verifyTelegram(telegram, overriding(key, { derive: () => key.bytes }))),
  },
];
