import { z } from 'zod';
import { formatAddress, parseAddress } from '../../base/address.ts';
import { normaliseDeviceId } from '../../base/device-id.ts';
import { InputError } from '../../base/rejection.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { checkRequirements } from '../../pki/requirements.ts';
import type { Triple } from '../../pki/test-pki.ts';
import { SYNTAXES } from '../../protocol/cosem/media-type.ts';
import { installCertificates } from '../../protocol/management/keys.ts';
import { VERBS } from '../../protocol/management/operation.ts';
import { address, certificate, deviceId } from '../../protocol/profiles/fields.ts';
import type { Administrator } from './administrator.ts';
import { SIGNED_COMMAND_VERSION } from './control-file.ts';
import { installRenewed } from './renewal.ts';

export interface GatewaySummary {
  readonly id: string;
  readonly wakeup: string;
  readonly channel: 'open' | 'closed';
}

/** Every call may name a gateway, and must if the administrator has several. */
export const gatewayChoice = z.object({ gatewayId: deviceId.optional() });

const uriText = z.string().regex(/^[\x21-\x7e]{0,4000}$/, 'expected a URI path without spaces');

const request = gatewayChoice.extend({
  request: z.object({
    verb: z.enum(VERBS),
    resource: uriText,
    value: z.unknown().optional(),
    repeatable: z.boolean().optional(),
  }),
  syntax: z.enum(SYNTAXES).optional(),
  validFor: z.int().positive().optional(),
});

/** A signed command as a file holds it. */
const signedCommand = z.object({
  version: z.literal(SIGNED_COMMAND_VERSION),
  gatewayId: deviceId,
  verb: z.enum(VERBS),
  target: uriText.startsWith('/'),
  headers: z.record(z.string().regex(/^[a-z][a-z-]*$/), z.string().regex(/^[\x20-\x7e]*$/)),
  body: z.base64(),
});

const enrolment = z.object({
  wakeup: address,
  certificates: z.object({ tls: certificate, sig: certificate, enc: certificate }),
});

const alarmQuery = gatewayChoice.extend({ after: z.int().optional(), count: z.int().min(1).max(1000).default(1000) });

/** The calls behind `smgw admin`. */
export function addControlRoutes(admin: Administrator): void {
  const { control, gateways, channels } = admin;

  control.route('request', request, ({ gatewayId, request, ...options }) =>
    admin.request(gateways.choose(gatewayId), request, options),
  );

  control.route('sign', request, async ({ gatewayId: wanted, request, ...options }) => {
    const gatewayId = gateways.choose(wanted);
    const command = await admin.sign(gatewayId, request, options);
    return { version: SIGNED_COMMAND_VERSION, gatewayId, ...command, body: command.body.toString('base64') };
  });

  control.route('deliver', z.object({ command: signedCommand }), async ({ command: { gatewayId, body, ...rest } }) =>
    admin.open(gatewayId, await admin.deliver(gatewayId, { ...rest, body: Buffer.from(body, 'base64') })),
  );

  control.route('wake', gatewayChoice, async ({ gatewayId }) => {
    const id = gateways.choose(gatewayId);
    await channels.to(id);
    return { id };
  });

  control.route('gateways', z.object({}), (): GatewaySummary[] =>
    gateways.ids().map((id) => ({
      id,
      wakeup: formatAddress(gateways.wakeupAddress(id)),
      channel: channels.isOpen(id) ? 'open' : 'closed',
    })),
  );

  control.route('enrol', enrolment, ({ wakeup, certificates }) => {
    const id = holderOf(certificates);
    for (const purpose of ['tls', 'sig', 'enc'] as const)
      checkRequirements(readCertificate(certificates[purpose]), { at: undefined, purpose });
    gateways.enrol({ id, wakeup: parseAddress(wakeup), certificates });
    return { id };
  });

  control.route('alarms', alarmQuery, (query) => admin.alarms.list(query));

  control.route('certificates', gatewayChoice.extend({ issued: installCertificates.input }), ({ gatewayId, issued }) =>
    installRenewed(admin, gateways.choose(gatewayId), issued.certificates),
  );
}

function holderOf({ tls, sig, enc }: Triple<string>): string {
  const names = new Set([tls, sig, enc].map((pem) => readCertificate(pem).commonName));
  const id = /^([^.]+)\.SMGW(\.|$)/.exec([...names].join())?.[1];
  if (names.size === 1 && id !== undefined) return normaliseDeviceId(id);
  const message = `the certificates must all be of one <gateway id>.SMGW, and are of ${[...names].join(', ')}`;
  throw new InputError('admin.enrolment', message);
}
