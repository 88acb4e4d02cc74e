import * as commissioning from '../../protocol/management/commissioning.ts';
import * as device from '../../protocol/management/device.ts';
import * as firmware from '../../protocol/management/firmware.ts';
import * as keys from '../../protocol/management/keys.ts';
import * as logs from '../../protocol/management/logs.ts';
import type { Operation } from '../../protocol/management/operation.ts';
import * as profiles from '../../protocol/management/profiles.ts';
import * as proxy from '../../protocol/management/proxy.ts';
import * as tariff from '../../protocol/management/tariff.ts';
import * as wired from '../../protocol/management/wired.ts';

const OPERATIONS = [commissioning, device, firmware, keys, logs, profiles, proxy, tariff, wired]
  .flatMap((feature): unknown[] => Object.values(feature))
  .filter((value): value is Operation => typeof value === 'object' && value !== null && 'verb' in value)
  .map(({ name, verb, path }) => ({
    name,
    verb,
    pattern: new RegExp(`/${path.replace(/\{\w+\}/g, '[^/?]+').replaceAll('.', '\\.')}(\\?|$)`),
  }));

/** `status.read` says more to a person than the COSEM address that carries it. */
export function operationName(verb: string, target: string): string | undefined {
  return OPERATIONS.find((operation) => operation.verb === verb && operation.pattern.test(target))?.name;
}
