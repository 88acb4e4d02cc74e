import { causeOf } from '../../base/rejection.ts';
import { runSelfTest } from '../../protocol/management/device.ts';
import { REQUESTED_TEST_FAILED, REQUESTED_TEST_PASSED } from '../audit/events/han.ts';
import type { Context } from '../context.ts';
import type { Subject } from '../policy/access.ts';
import { HttpRefusal } from './exchange.ts';
import { type RequestedTest, SELF_TEST_PAUSE } from './views.ts';

/** The self-tests that local users ask for. A whole test is costly, so they share one every 10 minutes. */
export class SelfTests {
  readonly #context: Context;
  #last: RequestedTest | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  get last(): RequestedTest | undefined {
    return this.#last;
  }

  start(subject: Subject): void {
    const { clock, scope } = this.#context;
    const last = this.#last;
    if (last && (last.passed === undefined || clock.now() < last.startedAt + SELF_TEST_PAUSE)) {
      throw new HttpRefusal(403, 'han.self-test', 'a self-test is running or was started in the last 10 minutes');
    }
    this.#last = { startedAt: clock.now() };
    scope.spawn(this.#run(subject, clock.now()));
  }

  async #run(subject: Subject, startedAt: number): Promise<void> {
    const { commands, audit } = this.#context;
    const faults = await commands.perform(runSelfTest, {}, subject).then(
      ({ checks }) => checks.filter(({ passed }) => !passed).map(({ name }) => name),
      (error: unknown) => [causeOf(error)],
    );
    const passed = faults.length === 0;
    this.#last = { startedAt, passed };
    audit.record(passed ? REQUESTED_TEST_PASSED : REQUESTED_TEST_FAILED, {
      subject: subject.identity,
      consumers: subject.role === 'consumer' ? [subject.identity] : [],
      message: `the requested self-test ${passed ? 'was passed' : `failed: ${faults.join(', ')}`}`,
      german: `Der angeforderte Selbsttest ${passed ? 'wurde bestanden' : `ist fehlgeschlagen: ${faults.join(', ')}`}.`,
    });
  }
}
