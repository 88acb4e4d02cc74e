import { stopwatch } from '../../../base/clock.ts';
import { InputError } from '../../../base/rejection.ts';
import { type HanRequest, type HanResponse, json, notFound, requireMethod } from '../exchange.ts';
import type { ConsumerView } from '../views.ts';
import { type Call, readCall } from './calls.ts';
import { log, smgwInfo } from './device.ts';
import { readings, usagePointInfo, userInfo } from './usage-points.ts';

export const CONEXA_ROOT = '/smgw/m2m';

const VERSION = '1.3.0';

/** The JSON interface of the Theben CONEXA 3.0. */
export async function serveConexa(request: HanRequest, view: ConsumerView): Promise<HanResponse> {
  const ownPath = `${CONEXA_ROOT}/${encodeURIComponent(view.username)}.sm/json`;
  if (request.path === CONEXA_ROOT || request.path === `${CONEXA_ROOT}/`) {
    requireMethod(request, 'GET', 'POST');
    return { status: 307, headers: { location: ownPath } };
  }
  if (request.path !== ownPath && request.path !== decodeURIComponent(ownPath)) throw notFound('path');
  requireMethod(request, 'POST');
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new InputError('conexa.content-type', 'send the header Content-Type: application/json');
  }
  const started = stopwatch();
  const call = readCall(request.body);
  const payload = await answer(call, view);
  const elapsed = `${Math.round(stopwatch() - started)} miliseconds`;
  return json(asOnTheWire({ 'elapsed-time': elapsed, method: call.method, [call.method]: payload, version: VERSION }));
}

function answer(call: Call, view: ConsumerView): object | Promise<object> {
  switch (call.method) {
    case 'smgw-info':
      return smgwInfo(view);
    case 'user-info':
      return userInfo(view);
    case 'usage-point-info':
      return usagePointInfo(call, view);
    case 'readings':
      return readings(call, view);
    case 'log':
      return log(call, view);
    case 'self-test':
      view.startSelfTest();
      return {};
  }
}

/** The device sorts its keys, and writes numbers and booleans as strings. */
function asOnTheWire(value: unknown): unknown {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map(asOnTheWire);
  if (typeof value !== 'object') return String(value);
  const fields = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(fields.map(([key, field]) => [key, asOnTheWire(field)]));
}
