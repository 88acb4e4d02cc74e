import { systemClock } from '../base/clock.ts';
import type { Announce, Happening } from '../base/happening.ts';
import { HttpServer } from '../base/http-server.ts';
import { LabClock } from '../base/lab-clock.ts';
import { InputError } from '../base/rejection.ts';
import { socketNetwork } from '../base/sockets.ts';
import { formatInstant, SECOND } from '../base/time.ts';
import type { Assembly } from '../gateway/assembly.ts';
import { Gateway } from '../gateway/gateway.ts';
import { MAX_BODY_BYTES } from '../protocol/cosem/body.ts';
import { Bench } from './bench/bench.ts';
import { serveBench } from './bench/service.ts';
import { boardFor } from './board.ts';
import { CleanUps } from './clean-ups.ts';
import type { LabDirectory } from './directory.ts';
import { publishLabInfo, withdrawLabInfo } from './lab-info.ts';
import { keepTime, lastInstant, occupy } from './occupancy.ts';
import { asHappening } from './trace.ts';

export interface LoneGateway {
  readonly gateway: Gateway;
  close(): Promise<void>;
}

/** A lab's gateway without its peers. It keeps the machine's time, which is how they agree from their own processes. */
export async function startLoneGateway(
  directory: LabDirectory,
  tell: (happening: Happening) => void,
  assembly?: Partial<Assembly>,
): Promise<LoneGateway> {
  const cleanUps = new CleanUps();
  const close = (): Promise<void> => cleanUps.run();
  try {
    cleanUps.add(occupy(directory));
    requirePresent(directory);
    const clock = new LabClock(systemClock.now());
    const announce: Announce = (happening) => tell({ at: clock.now(), ...happening });
    const withdraw = (): void => withdrawLabInfo(directory);
    withdraw();
    cleanUps.add(keepTime(directory, clock));
    cleanUps.add(() => clock.halt());
    const http = new HttpServer(MAX_BODY_BYTES);
    const board = boardFor(directory, { clock, network: socketNetwork(), http, durable: () => true });
    const gateway = new Gateway(board, assembly);
    gateway.trace.on((written) => announce(asHappening(written)));
    await clock.advanceTo(systemClock.now());
    clock.speed = 'real';
    cleanUps.add(() => gateway.stop());
    await gateway.start();
    cleanUps.add(await serveBench(new Bench({ gateway, board, clock, announce, alone: true }), directory));
    cleanUps.add(withdraw);
    publishLabInfo(directory);
    return { gateway, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function requirePresent(directory: LabDirectory): void {
  const last = lastInstant(directory);
  if (last <= systemClock.now() + 10 * SECOND) return;
  const fact = `this lab has already reached ${formatInstant(last)}, and a gateway alone keeps the machine's time`;
  throw new InputError('gateway.ahead', `${fact}. Resume it with "smgw lab"`);
}
