import { after } from '../../base/clock.ts';
import { Rejection } from '../../base/rejection.ts';
import { HOUR, SECOND } from '../../base/time.ts';
import { requirePinned } from '../../pki/validation.ts';
import type { ProfileOf } from '../../protocol/profiles/profile.ts';
import { TIME_SET, TIME_SYNC_FAILED, TIME_SYNCHRONISED } from '../audit/events/system.ts';
import type { Context } from '../context.ts';
import { MANAGEMENT } from '../wan/management/part.ts';

const OPEN_FOR = HOUR;
const PERIOD = 10 * SECOND;
const LIMITS = { idleTimeout: '1m', maxSession: '1h' };

/**
 * A wake-up cannot be signed beforehand. So for an hour after a start, a gateway that cannot reach its administrator
 * calls its terminals unasked. It is the TLS client, as ever in the WAN, and the same interpreter judges the commands.
 */
export function awaitTerminals(context: Context): void {
  const { hardware, audit, configuration, scope } = context;
  const closes = hardware.clock.now() + OPEN_FOR;
  let cutOff = false;
  let calling = false;

  const callRound = async (): Promise<void> => {
    calling = cutOff && hardware.clock.now() < closes;
    if (!calling) return;
    for (const terminal of configuration.all('terminal')) await visit(context, terminal);
    after(scope.clock, PERIOD, () => scope.spawn(callRound()));
  };

  context.on(audit.occurred, ({ event }) => {
    if (event === TIME_SYNCHRONISED || event === TIME_SET) cutOff = false;
    if (event !== TIME_SYNC_FAILED) return;
    cutOff = true;
    if (!calling) scope.spawn(callRound());
  });
}

/** Ends with the connection. */
async function visit(context: Context, terminal: ProfileOf<'terminal'>): Promise<void> {
  const { door, identity, hardware, services, clock } = context;
  const judge = (certificate: string): void => {
    requirePinned(certificate, [terminal.certificate], { at: identity.certificateTime });
    identity.validate(certificate, { purpose: 'tls' });
  };
  try {
    const link = { net: 'wan', name: 'terminal' } as const;
    const channel = await door.dial({ link, address: terminal.address, profile: terminal, limits: LIMITS, judge });
    const closed = new Promise((resolve) => channel.socket.once('close', resolve));
    await clock.hold(
      hardware.http.serve(channel.socket, (command) => {
        channel.touch();
        // The answer does not hold the clock: a command may have to wait for it, as for a meter that is silent.
        return services.get(MANAGEMENT).answer(command);
      }),
    );
    await closed;
  } catch (error) {
    // The door has logged the cause.
    if (!(error instanceof Rejection)) throw error;
  }
}
