import { after } from '../../base/clock.ts';
import { readLines } from '../../base/lines.ts';
import type { Connection } from '../../base/network.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import { MAX_LINE_LENGTH, parseLine } from '../../protocol/wmbus/lines.ts';
import type { Context, Part } from '../context.ts';
import { subscribeToRadio } from '../network/radio-feed.ts';
import { RadioIntake } from './radio-intake.ts';

/** Per connection. The air carries about 100; a faster sender is made to wait, and loses nothing. */
const LINES_PER_SECOND = 2000;

/** IF_GW_MTR/OMS: telegrams from receivers, as lines over TCP or as messages from an MQTT topic. */
export const radio: Part = {
  name: 'radio',
  async start(context) {
    const intake = new RadioIntake(context);
    const takeLine = context.scope.guard((text: string, from?: Connection) => {
      const line = attempt(() => parseLine(text));
      if (line instanceof Rejection) intake.refuse(line);
      else if (line && intake.take(line.bytes) && from) context.door.keep(from);
    });
    await context.door.listen('wmbus', (connection) =>
      readAtLimitedRate(context, connection, (line) => takeLine(line, connection)),
    );
    await subscribeToRadio(
      context,
      context.scope.guard((payload: Buffer) => {
        const text = payload.toString('latin1', 0, 16 * MAX_LINE_LENGTH);
        // Raw bytes always hold something unprintable, such as a BCD digit pair below 20 or the AFL's CI field.
        if (/[^\t\n\r -~]/.test(text)) intake.take(payload);
        else for (const line of text.split(/[\r\n]+/)) takeLine(line);
      }),
    );
  },
};

function readAtLimitedRate({ clock }: Context, connection: Connection, takeLine: (line: string) => void): void {
  let [since, lines] = [0, 0];
  readLines(connection, MAX_LINE_LENGTH, (line) => {
    if (clock.now() - since >= SECOND) [since, lines] = [clock.now(), 0];
    if (++lines === LINES_PER_SECOND) {
      connection.pause();
      after(clock, SECOND, () => connection.resume());
    }
    takeLine(line);
  });
}
