// A whole gateway as a process of its own, which tells on standard output what it has committed.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { MeterRecord } from '../../src/base/reading.ts';
import { Rejection } from '../../src/base/rejection.ts';
import type { Context, Part } from '../../src/gateway/context.ts';
import { PARTS } from '../../src/gateway/parts.ts';
import { LabDirectory } from '../../src/lab/directory.ts';
import { startLoneGateway } from '../../src/lab/lone-gateway.ts';

const tell = (kind: string, value?: unknown): void => console.log(JSON.stringify({ kind, value }));
const reading = ({ meterId, receivedAt, values }: MeterRecord) => ({
  meterId,
  receivedAt,
  raw: Number(values[0]?.raw),
});
const orders = createInterface({ input: process.stdin });
let context: Context;

const witness: Part = {
  name: 'witness',
  essential: true,
  start(given) {
    context = given;
    const { store, audit, meterRecords, on } = context;
    tell(
      'restored',
      Math.max(
        0,
        ...store
          .table<object>('wmbus-counters')
          .range()
          .flatMap(({ value }) => Object.values(value)),
      ),
    );
    on(meterRecords, (record) => store.afterCommit(() => tell('reading', reading(record))));
    on(audit.written, ({ log, record }) => store.afterCommit(() => tell('record', { log, ...record })));
  },
};

const ANSWERS: Record<string, () => unknown> = {
  status: () => ({
    mode: context.state.mode,
    causes: context.state.causes,
    findings: context.store.verify('all'),
    queued: context.outbox.total('queued'),
    sent: context.outbox.total('sent'),
  }),
  logs: () =>
    context.audit
      .logs()
      .flatMap((log) => context.audit.read(log, { count: 1e7 }).records.map((record) => ({ log, ...record }))),
  memory() {
    gc?.();
    gc?.();
    const { heapUsed, external, rss } = process.memoryUsage();
    return { live: heapUsed + external, rss };
  },
};

// Loading takes longer than booting, so it is done ahead of time.
tell('loaded');
await once(orders, 'line');
try {
  const place = PARTS.findIndex(({ name }) => name === 'radio');
  const parts = PARTS.toSpliced(place, 0, witness);
  const { close } = await startLoneGateway(LabDirectory.open(process.argv[2] ?? ''), () => {}, { parts });
  orders.on('line', (order) => tell(order, ANSWERS[order]?.())).once('close', close);
  tell('booted', {});
} catch (error) {
  if (!(error instanceof Rejection)) throw error;
  tell('booted', { refusal: error.describe() });
  orders.close();
}
