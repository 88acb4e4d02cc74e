import { InputError } from '../../base/rejection.ts';
import { socketNetwork } from '../../base/sockets.ts';
import type { VisitOptions } from '../../peers/terminal/terminal.ts';
import type { LabDirectory } from '../directory.ts';
import { TERMINAL_CREDENTIAL } from './factory.ts';

/** What the installer's terminal has been given. */
export function labTerminal(
  directory: LabDirectory,
): Pick<VisitOptions, 'network' | 'address' | 'credential' | 'trust'> {
  if (!directory.site.factoryFresh) {
    throw new InputError(
      'terminal.off',
      'this lab has no terminal. Use a site with "factoryFresh: true", such as new-build',
    );
  }
  const credential = directory.credential(TERMINAL_CREDENTIAL);
  return { network: socketNetwork(), address: directory.address('terminal'), credential, trust: directory.trust };
}
