import type { Command } from 'commander';
import type { AdminSession } from '../admin-session.ts';
import { defineInventory } from '../commissioning/inventory.ts';
import { defineCollect } from '../commissioning/jobs.ts';
import { defineSteps } from '../commissioning/steps.ts';
import { examples } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  const commissioning = admin
    .command('commissioning')
    .description('take a factory-fresh gateway and its devices into service, step by step')
    .configureHelp({ showGlobalOptions: true, sortSubcommands: false })
    .addHelpText(
      'after',
      examples('smgw admin commissioning notify smgw-lab/delivery.csv', 'smgw admin commissioning inventory'),
    );
  defineInventory(commissioning, session);
  defineSteps(commissioning, session);
  defineCollect(commissioning, session);
}
