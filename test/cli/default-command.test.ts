import { expect, test } from 'vitest';
import { smgw } from '../support/cli.ts';

test.for([
  ['emt inbx --last 5', "unknown command 'inbx'\n(Did you mean inbox?)"],
  ['emt --dir nowhere switch-off', "unknown command 'switch-off'\n(The commands are serve, inbox"],
  ['cls froward --listen 1883', 'Did you mean forward?'],
  ['train progres', 'Did you mean progress?'],
  ['admin certificates lst', 'Did you mean list?'],
  ['emt --dir nowhere', 'nowhere'],
  ['emt --broker 127.0.0.1:1883 --dir nowhere', 'nowhere'],
])('smgw %s is told what is wrong with it', async ([line, message]) => {
  expect(await smgw(line.split(' '))).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
