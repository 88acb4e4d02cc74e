import { expect, test } from 'vitest';
import { INTERFACES, permitsAccess, ROLES } from '../../../src/gateway/policy/access.ts';
import { permitsFlow } from '../../../src/gateway/policy/flow.ts';

const MANAGED = 'configuration certificates gateway firmware inventory meters tariffs control-channel'.split(' ');
const OBJECTS = [
  ...MANAGED,
  ...'status self-test wake-up system-log calibration-log consumer-log consumption symmetric-keys unheard-of'.split(
    ' ',
  ),
];
const ACTIONS = ['read', 'write', 'execute'] as const;

/** Written from FDP_ACF.1, FAU_SAR.1 and table 6.7 of the Security Target. Every other cell of the matrix is a refusal. */
const ALLOWED = {
  'administrator IF_GW_WAN': [
    ...MANAGED.flatMap((object) => ACTIONS.map((action) => `${action} ${object}`)),
    ...['read status', 'read system-log', 'read calibration-log', 'execute self-test', 'execute wake-up'],
  ],
  'consumer IF_GW_CON': ['read consumption', 'read consumer-log', 'read status', 'execute self-test'],
  'technician IF_GW_SRV': ['read status', 'read system-log', 'execute self-test'],
  'meter IF_GW_MTR': ['write consumption'],
  'cls IF_GW_CLS': ['execute control-channel'],
};

test.each(ROLES.flatMap((role) => INTERFACES.map((via) => [role, via] as const)))(
  '%s via %s may do this and no more',
  (role, via) => {
    const granted = OBJECTS.flatMap((object) =>
      ACTIONS.filter((action) => permitsAccess({ identity: 'me', role, via }, { action, object, owner: 'me' })).map(
        (action) => `${action} ${object}`,
      ),
    );
    expect(granted.sort()).toEqual([...(ALLOWED[`${role} ${via}`] ?? [])].sort());
  },
);

test.each(['consumption', 'consumer-log'])(
  "a consumer cannot read another's %s, nor one without an owner",
  (object) => {
    const subject = { identity: 'me', role: 'consumer', via: 'IF_GW_CON' } as const;
    expect(['me', 'you', undefined].map((owner) => permitsAccess(subject, { action: 'read', object, owner }))).toEqual([
      true,
      false,
      false,
    ]);
  },
);

test('the firewall permits the six flows of FDP_IFF.1.2/FW and no other', () => {
  const zones = ['gateway', 'wan', 'lmn', 'han'] as const;
  const flows = zones.flatMap((from) =>
    zones.flatMap((to) =>
      (['source', 'destination', 'none'] as const).map((authenticated) => ({ from, to, authenticated })),
    ),
  );
  expect(flows.filter(permitsFlow).map((flow) => Object.values(flow).join(' '))).toEqual([
    'gateway wan destination',
    'gateway lmn destination',
    'gateway han destination',
    'lmn gateway source',
    'han gateway source',
    'han wan destination',
  ]);
});
