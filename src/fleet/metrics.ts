import { Counter, Gauge, Registry } from 'prom-client';
import type { Address } from '../base/address.ts';
import { after, systemClock } from '../base/clock.ts';
import { HttpServer, type ServerResponse } from '../base/http-server.ts';
import type { Listener } from '../base/network.ts';
import { socketNetwork } from '../base/sockets.ts';
import { MINUTE, SECOND } from '../base/time.ts';
import type { Figures } from './figures.ts';
import { percentilesOf } from './latency.ts';

const MOST_CONNECTIONS = 64;
const LONGEST_CONNECTION = 5 * MINUTE;
const LARGEST_BODY = 1024;

/** Serves `GET /metrics` in Prometheus's text format. */
export function serveMetrics(address: Address, figures: () => Figures): Promise<Listener> {
  const http = new HttpServer(LARGEST_BODY);
  const answer = async (verb: string, target: string): Promise<ServerResponse> => {
    if (verb !== 'GET' || !/^\/metrics(\?|$)/.test(target)) return { status: 404, headers: {}, body: Buffer.alloc(0) };
    const registry = registryOf(figures());
    return {
      status: 200,
      headers: { 'content-type': registry.contentType },
      body: Buffer.from(await registry.metrics()),
    };
  };
  let open = 0;
  return socketNetwork().listen({ net: 'wan', name: 'metrics' }, address, (connection) => {
    const limit = after(systemClock, LONGEST_CONNECTION, () => connection.destroy());
    connection.once('close', () => {
      open--;
      limit.cancel();
    });
    if (++open > MOST_CONNECTIONS) connection.destroy();
    else void http.serve(connection, ({ verb, target }) => answer(verb, target));
  });
}

function registryOf(figures: Figures): Registry {
  const registry = new Registry();
  const about = (name: string, help: string) => ({ name: `smgw_fleet_${name}`, help, registers: [registry] });
  const counter = (name: string, help: string, value: number): void => new Counter(about(name, help)).inc(value);
  const gauge = (name: string, help: string, value: number): void => new Gauge(about(name, help)).set(value);
  const gauges = (name: string, help: string, label: string, values: Record<string, number>): void => {
    const family = new Gauge({ ...about(name, help), labelNames: [label] });
    for (const [key, value] of Object.entries(values)) family.set({ [label]: key }, value);
  };
  const { p50, p90, p99, max } = percentilesOf(figures.latency);

  gauges('gateways', 'Gateways by state.', 'state', figures.states);
  gauges('faulty_gateways', 'Gateways by the fault that they were given.', 'fault', figures.faults);
  gauges('firmware_gateways', 'Gateways by their state in the latest campaign.', 'state', figures.firmware);
  counter('reports_expected_total', 'Reports that have fallen due.', figures.reports.expected);
  counter('reports_verified_total', 'Distinct reports that the market participant took.', figures.reports.verified);
  gauge('reports_waiting', 'Reports in the outboxes.', figures.waiting);
  counter('alarms_total', 'Alarms that our administrator received.', figures.alarms);
  gauges('report_latency_seconds', 'Real time from the outbox to the acknowledgement.', 'percentile', {
    50: p50 / SECOND,
    90: p90 / SECOND,
    99: p99 / SECOND,
    100: max / SECOND,
  });
  gauge('slowest_period_seconds', "Real time to deliver one period's reports.", figures.slowestPeriodMs / SECOND);
  gauge(
    'latest_period_seconds',
    "Real time that the newest period's reports have taken.",
    figures.latestPeriodMs / SECOND,
  );
  gauge('time_seconds', "The fleet's time since 1970.", figures.time / SECOND);
  gauge('peak_rss_bytes', "Peak resident memory, summed over the shard's processes.", figures.peakRssBytes);
  counter('cpu_seconds_total', "Processor time of the shard's processes.", figures.cpuMs / SECOND);
  return registry;
}
