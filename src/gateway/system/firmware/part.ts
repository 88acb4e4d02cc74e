import { Rejection } from '../../../base/rejection.ts';
import type { ProductKind } from '../../../protocol/firmware/manifest.ts';
import {
  activateFirmware,
  cancelFirmware,
  distributeFirmware,
  downloadFirmware,
  installRevocations,
  readDeviceFirmware,
  type Update,
} from '../../../protocol/management/firmware.ts';
import type { Context, Part } from '../../context.ts';
import { DeviceUpdates } from '../../han/devices/device-updates.ts';
import { ImageBuffer } from './buffer.ts';
import { Ledger } from './ledger.ts';
import { MeterUpdates } from './meter-updates.ts';
import { OwnUpdate } from './own-update.ts';
import { reportUpdates } from './reporter.ts';
import { RUNNING_FIRMWARE } from './running.ts';
import { withProgress } from './status.ts';
import { GATEWAY_PRODUCT, installRevocationList } from './verification.ts';

/** Starts after every other part: that it runs at all is the proof that new firmware has come up. */
export const firmwareUpdate: Part = {
  name: 'firmware-update',
  async start(context) {
    const { gatewayId, serve, services } = context;
    const ledger = new Ledger(context);
    const own = new OwnUpdate(context, ledger);
    const buffer = new ImageBuffer(context, ledger);
    const meters = new MeterUpdates(context, ledger, buffer);
    const devices = new DeviceUpdates(context, { ledger, buffer, meters });
    reportUpdates(context, ledger);

    const updatesOf = (...ids: string[]): { updates: Update[] } => ({
      updates: ids.flatMap((id) => ledger.get(id) ?? []).map((entry) => withProgress(context, entry)),
    });

    serve(readDeviceFirmware, async ({ device }) => {
      if (device === gatewayId)
        return { device, product: GATEWAY_PRODUCT, version: services.get(RUNNING_FIRMWARE).version };
      return { ...(await (linkOf(context, device) === 'lmn' ? meters : devices).status(device)), device };
    });
    serve(downloadFirmware, (image, { identity }) => {
      own.begin(image, identity);
      return updatesOf(gatewayId);
    });
    serve(distributeFirmware, (distribution, { identity }) => {
      for (const device of distribution.devices) {
        requireKind(context, device, distribution.model.kind);
        devices.requireRevocable(device);
      }
      buffer.admit(distribution, identity);
      return updatesOf(...distribution.devices);
    });
    serve(activateFirmware, (activation, { identity }) => {
      if (activation.device !== gatewayId) requireKind(context, activation.device, 'meter');
      ledger.authorise(activation, identity);
      return updatesOf(activation.device);
    });
    serve(cancelFirmware, ({ device }, { identity }) => {
      devices.requireRevocable(device);
      ledger.cancel(device, identity);
      return updatesOf(device);
    });
    serve(installRevocations, ({ crl }, { identity }) => {
      installRevocationList(context, crl, identity);
      return {};
    });
    await devices.listen();
  },
};

function linkOf({ configuration }: Context, device: string): 'lmn' | 'han' {
  if (configuration.get('han-device', device)) return 'han';
  const meter = configuration.get('meter', device);
  if (meter?.link === 'hdlc') return 'lmn';
  if (!meter) throw new Rejection('firmware.unknown', `the gateway has no profile of a meter or HAN device ${device}`);
  throw new Rejection('firmware.one-way', `meter ${device} only sends by radio, so no firmware can reach it`);
}

function requireKind(context: Context, device: string, kind: ProductKind): void {
  if (kind !== 'gateway' && (linkOf(context, device) === 'lmn') === (kind === 'meter')) return;
  throw new Rejection('firmware.wrong-model', `this is for a ${kind}, and ${device} is none`);
}
