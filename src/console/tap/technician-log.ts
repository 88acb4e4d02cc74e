import { HttpClient } from '../../base/http-client.ts';
import { causeOf, Rejection } from '../../base/rejection.ts';
import { formatInstant } from '../../base/time.ts';
import type { Lab } from '../../lab/lab.ts';
import type { Conversation } from '../../lab/wire/wire.ts';
import { connectTls, tlsContext } from '../../pki/tls.ts';
import { requirePinned } from '../../pki/validation.ts';
import { LONGEST_LOG_PAGE, readSystemLog } from '../../protocol/management/logs.ts';
import type { LogLine } from '../browser/contract/common.ts';

const KEPT_RECORDS = 3000;
const PAGES_AT_ONCE = 4;

/** Reads the system log as the site's service technician does, over the HAN and with that certificate. */
export class TechnicianLog {
  readonly #lab: Lab;
  #records: readonly LogLine[] = [];
  #client: HttpClient | undefined;
  #port: number | undefined;
  #hangUp: (() => void) | undefined;
  /** Why the last reading failed. */
  trouble: string | undefined;

  constructor(lab: Lab) {
    this.#lab = lab;
  }

  /** Oldest first. */
  get records(): readonly LogLine[] {
    return this.#records;
  }

  get mark(): number {
    return this.#records.at(-1)?.record_number ?? 0;
  }

  owns({ link, peer }: Conversation): boolean {
    return link.name === 'technician' && peer.port === this.#port;
  }

  /** Reads what is new, but nothing older than `since` at first. Says whether it has reached the end. */
  async catchUp(since: number): Promise<boolean> {
    try {
      for (let pages = 0; pages < PAGES_AT_ONCE; pages++) {
        const from = this.mark > 0 ? `fromIndex=${this.mark + 1}` : `fromTime=${formatInstant(since)}`;
        const { records, next } = await this.#page(from);
        this.#records = [...this.#records, ...records].slice(-KEPT_RECORDS);
        this.trouble = undefined;
        if (next === undefined) return true;
      }
    } catch (error) {
      this.trouble = causeOf(error);
      this.close();
    }
    return false;
  }

  close(): void {
    this.#hangUp?.();
    this.#client = undefined;
  }

  async #page(from: string): Promise<{ records: LogLine[]; next?: number }> {
    if (!this.#client?.open) this.#client = await this.#connect();
    const target = `/smgw/srv/log?${from}&count=${LONGEST_LOG_PAGE}`;
    const { status, body } = await this.#client.send({ verb: 'GET', target, headers: {}, body: Buffer.alloc(0) });
    if (status !== 200) throw new Rejection('console.no-log', `the gateway answers the technician with ${status}`);
    return readSystemLog.output.parse(JSON.parse(body.toString()));
  }

  async #connect(): Promise<HttpClient> {
    const { directory, network, clock } = this.#lab;
    if (!directory.site.technician) throw new Rejection('console.no-log', 'the site has no technician');
    const address = directory.address('technician');
    const connection = await network.dial({ net: 'han', name: 'technician' }, address);
    this.#port = connection.localPort;
    this.#hangUp = () => connection.destroy();
    const { socket } = await connectTls(connection, {
      clock,
      context: tlsContext(directory.credential('han/technician')),
      judge: (shown) => void requirePinned(shown, [directory.gatewayCertificates.han], { at: undefined }),
    });
    return new HttpClient(socket, { clock, host: address.host });
  }
}
