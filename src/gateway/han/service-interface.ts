import { z } from 'zod';
import { InputError } from '../../base/rejection.ts';
import { formatInstant } from '../../base/time.ts';
import { LONGEST_LOG_PAGE } from '../../protocol/management/logs.ts';
import { explain, fieldName, mainComplaint } from '../../protocol/profiles/complaints.ts';
import { instant } from '../../protocol/profiles/fields.ts';
import { answer } from './answer.ts';
import { type HanRequest, type HanResponse, json, requireMethod } from './exchange.ts';
import { serveTechnicianPortal } from './portal/portal.ts';
import type { TechnicianView } from './views.ts';

const ROOT = '/smgw/srv';

const time = instant.transform((text) => Date.parse(text));
const number = z.coerce.number('expected a whole number');

const logQuery = z.strictObject({
  fromIndex: number.int().min(0).optional(),
  count: number.int().min(1).max(LONGEST_LOG_PAGE).default(500),
  fromTime: time.optional(),
  toTime: time.optional(),
});

/** IF_GW_SRV: diagnosis only. The view has no meter values and no way to change a setting. */
export function serveTechnician(request: HanRequest, identify: () => TechnicianView): Promise<HanResponse> {
  return answer(request, () => {
    const view = identify();
    switch (request.path) {
      case `${ROOT}/status`:
        requireMethod(request, 'GET');
        return json(status(view));
      case `${ROOT}/log`:
        requireMethod(request, 'GET');
        return json(logPage(view, request.query));
      case `${ROOT}/self-test`:
        requireMethod(request, 'POST');
        view.startSelfTest();
        return json({}, 202);
      default:
        return serveTechnicianPortal(request, view);
    }
  });
}

function status(view: TechnicianView): object {
  const { state, causes, timeValid } = view.status();
  const selfTest = view.lastSelfTest();
  return {
    gatewayId: view.gatewayId,
    state,
    causes,
    time: formatInstant(view.now()),
    timeValid,
    firmware: view.firmware(),
    interfaces: view
      .interfaces()
      .map(({ lastContact, ...state }) => ({ ...state, lastContact: lastContact && formatInstant(lastContact) })),
    selfTest: selfTest && { ...selfTest, startedAt: formatInstant(selfTest.startedAt) },
  };
}

function logPage(view: TechnicianView, parameters: URLSearchParams): object {
  const { data: query, error } = logQuery.safeParse(Object.fromEntries(parameters), { error: explain });
  if (!query) {
    const { path, message } = mainComplaint(error);
    throw new InputError('han.query', `${fieldName(path)}: ${message}`);
  }
  const entries = view.log({ ...query, count: query.count + 1 });
  const records = entries.slice(0, query.count);
  return { records, next: entries[query.count]?.record_number };
}
