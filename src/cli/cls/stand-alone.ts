import { systemClock } from '../../base/clock.ts';
import { socketNetwork } from '../../base/sockets.ts';
import { formatInstant } from '../../base/time.ts';
import type { World } from '../../lab/world.ts';
import { Narrator } from '../narrator.ts';
import type { Terminal } from '../terminal.ts';

/** The surroundings of a party in its own process. With `json`, each happening is a line of JSON. */
export function standAlone(terminal: Terminal, json = false): Omit<World, 'directory'> {
  const narrator = new Narrator(terminal);
  return {
    clock: systemClock,
    network: socketNetwork(),
    durable: () => true,
    announce(happening) {
      const at = systemClock.now();
      if (json) terminal.json({ at: formatInstant(at), ...happening });
      else narrator.tell({ at, ...happening });
    },
  };
}
