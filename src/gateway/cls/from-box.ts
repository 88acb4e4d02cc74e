import { after, within } from '../../base/clock.ts';
import type { Connection } from '../../base/network.ts';
import { Rejection } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import type { ControlBoxProfile } from '../../protocol/profiles/proxy.ts';
import { CLS_FAILED, CLS_REFUSED } from '../audit/events/cls.ts';
import type { Context } from '../context.ts';
import type { Channel } from '../network/channel.ts';
import { admit, type Caller } from './entrance.ts';
import { dialEmt, identifyBox, permitFor } from './legs.ts';
import { chooseProfile } from './rules.ts';
import type { Switchboard } from './switchboard.ts';

const STEP_TIME = 30 * SECOND;
/** Within the ten seconds of REQ.TA.SOCKSTLS.Connect.70. */
const TIME_TO_LEAVE = 5 * SECOND;

/** HKS3: a control box connects and names its target. The WAN leg stands before it gets its reply. */
export async function answerBox(context: Context, switchboard: Switchboard, connection: Connection): Promise<void> {
  const { clock, configuration, door } = context;
  const since = clock.now();
  const judge = (certificate: string): ControlBoxProfile => identifyBox(context, certificate);
  let caller: Caller<Channel> | undefined;
  let box: ControlBoxProfile | undefined;
  let wan: Channel | undefined;
  try {
    const admission = admit(connection, (transport) => door.secure(transport, { endpoint: 'socks', judge }));
    caller = await within(clock, STEP_TIME, 'greeting and handshake', admission);
    box = judge(caller.session.peerCertificate ?? '');
    door.keep(connection);
    context.authorise(
      { identity: box.id, role: 'cls', via: 'IF_GW_CLS' },
      { action: 'execute', object: 'control-channel' },
    );
    const target = await within(clock, STEP_TIME, 'CONNECT', caller.target());
    const permit = permitFor(context, chooseProfile(configuration.all('proxy'), box.id, target, clock.now()).id);
    if (permit.box.certificate !== box.certificate)
      throw new Rejection('cls.unknown', `${box.id} has a new certificate`);
    wan = await dialEmt(context, permit);
    switchboard.join(permit, { han: caller.session, wan }, { scenario: 'HKS3', since }, caller.accept);
  } catch (error) {
    wan?.close();
    if (caller) caller.refuse(error);
    else connection.end().resume();
    const deadline = after(clock, TIME_TO_LEAVE, () => connection.destroy());
    connection.once('close', () => deadline.cancel());
    if (!(error instanceof Rejection)) throw error;
    if (!context.scope.closed) recordRefusal(context, error, box);
  }
}

function recordRefusal({ audit }: Context, refusal: Rejection, box: ControlBoxProfile | undefined): void {
  audit.record(refusal.code.startsWith('cls.wan-') ? CLS_FAILED : CLS_REFUSED, {
    subject: box?.id ?? 'an unknown client',
    consumers: [box?.consumer],
    cause: refusal.code,
    message: `no channel: ${refusal.describe()}`,
    german: box && `Der Steuerbox ${box.id} wurde ein Kanal verweigert (${refusal.code}).`,
  });
}
