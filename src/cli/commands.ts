import type { Command } from 'commander';
import type { Terminal } from './terminal.ts';

/** What each file in `commands/` exports. */
export interface CommandModule {
  /** Adds the options, the example and the action. */
  define(command: Command, terminal: Terminal): void;
}

/** Every command with its summary. `decode wmbus` lives in `commands/decode-wmbus.ts`, which loads only when it is called. */
export const COMMANDS: Readonly<Record<string, string>> = {
  lab: 'run a gateway with its meters, administrator, market participant and control box',
  admin: 'administer a gateway over the WAN',
  bench: 'do to a running lab what a person at the bench could: power, cables, seal, clock, flash',
  'decode wmbus': 'explain wireless M-Bus telegrams',
  'decode sml': 'explain SML files',
  'decode hdlc': 'explain HDLC frames of the wired meter bus',
  'decode cms': 'explain, verify and open a CMS container',
  'decode wakeup': 'explain and verify a wake-up packet',
  pair: 'check a meter layer by layer and say why it would not pair',
  tariff: "run the gateway's tariff engine over a file of readings",
  probe: 'test the security requirements over real sockets and write the evidence',
  train: "practise the administrator's job in checked exercises",
  fleet: 'run many gateways at once',
  firmware: 'build and inspect signed firmware images',
  credentials: 'show the logins of the home network, or export one for a browser',
  init: 'manufacture and personalise a gateway and its PKI without starting anything',
  gateway: 'run the gateway alone',
  'security-module': "run the gateway's security module alone",
  emt: 'run or command the market participant',
  cls: 'run a control box, or forward a local port through its channel',
  terminal: "deliver the administrator's signed commands at a site without WAN",
  meter: 'run simulated meters',
};

export const GROUPS: Readonly<Record<string, { readonly summary: string; readonly example: string }>> = {
  decode: { summary: 'explain bytes: wmbus, sml, hdlc, cms, wakeup', example: 'smgw decode sml capture.bin' },
};

export function loadCommand(name: string): Promise<CommandModule> {
  return import(`./commands/${name.replace(' ', '-')}.ts`);
}
