import { after, systemClock } from '../base/clock.ts';
import { SECOND } from '../base/time.ts';
import type { Terminal } from './terminal.ts';

/** Shows what is new, once a second, until Ctrl-C. `showAfter` gives the number of the last entry that it has shown. */
export async function follow(
  terminal: Terminal,
  from: number,
  showAfter: (number: number) => Promise<number>,
): Promise<void> {
  const interrupted = terminal.streams.interrupted();
  let last = from;
  while (await pause(interrupted)) last = await showAfter(last);
}

/** Waits a second, and says whether to go on. */
function pause(interrupted: Promise<void>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = after(systemClock, SECOND, () => resolve(true));
    void interrupted.then(() => {
      timer.cancel();
      resolve(false);
    });
  });
}
