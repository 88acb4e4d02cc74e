import { certificatesTab } from '../admin/certificates.ts';
import { firmwareTab } from '../admin/firmware.ts';
import { gatewayTab } from '../admin/gateway.ts';
import { inventoryTab } from '../admin/inventory.ts';
import { alarmsTab, logsTab } from '../admin/logs.ts';
import { metersTab } from '../admin/meters.ts';
import { profilesTab } from '../admin/profiles.ts';
import { usersTab } from '../admin/users.ts';
import type { Desk } from '../desk.ts';
import type { Child } from '../dom.ts';
import { t } from '../language.ts';
import { heading } from '../widgets.ts';
import { type Tab, tabs, vacancy } from './tabs.ts';

const TABS: readonly Tab[] = [
  ['gateway', 'Gateway', gatewayTab],
  ['meters', t('Meters', 'Zähler'), metersTab],
  ['users', t('Users', 'Nutzer'), usersTab],
  ['profiles', t('Profiles', 'Profile'), profilesTab],
  ['certificates', t('Certificates', 'Zertifikate'), certificatesTab],
  ['firmware', 'Firmware', firmwareTab],
  ['inventory', t('Inventory', 'Inventar'), inventoryTab],
  ['logs', 'Logs', logsTab],
  ['alarms', t('Alarms', 'Alarme'), alarmsTab],
];

export function adminScreen(desk: Desk): Child {
  return [
    heading(
      'Administrator',
      t(
        'Configures the gateway by signed commands over the WAN, and never sees a reading.',
        'Konfiguriert das Gateway mit signierten Kommandos über das WAN und sieht nie einen Messwert.',
      ),
      t('Gateway administrator (GWA)', 'Gateway-Administrator (GWA)'),
    ),
    vacancy(desk, 'admin') || tabs(desk, 'admin', TABS),
  ];
}
