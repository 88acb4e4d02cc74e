import { onTestFinished } from 'vitest';
import { prepareConsole } from '../../src/console/console.ts';
import { openLab } from '../../src/lab/open-lab.ts';
import { START } from '../support/lab.ts';
import { scratchDirectory } from '../support/scratch.ts';

export const GAS = '7EMU0100000002';
export const POWER = '1EMU0100000001';
export const KEY = '000102030405060708090A0B0C0D0E0F';

export const SMALL_SITE = {
  meters: [
    { id: POWER, link: 'hdlc' },
    { id: GAS, link: 'wmbus', key: KEY },
  ],
  consumers: [{ id: 'consumer', meters: [POWER, GAS] }],
};

/** A lab with a paused clock and an open console. `call` throws a refusal as the page would get it. */
export async function consoleLab(options = {}) {
  const setup = {
    dir: scratchDirectory(),
    site: structuredClone(SMALL_SITE),
    start: START,
    ports: 'auto',
    tapped: true,
  };
  const { lab } = await openLab({ ...setup, ...options });
  onTestFinished(() => lab.stop());
  const open = prepareConsole(lab);
  await lab.start();
  const url = new URL(await open());
  const call = async (name: string, input = {}, place = 'main') => {
    const headers = { authorization: `Bearer ${url.searchParams.get('token')}` };
    const response = await fetch(new URL(`/api/${place}/${name}`, url), {
      method: 'POST',
      headers,
      body: JSON.stringify(input),
    });
    const { result, error } = await response.json();
    if (error) throw error;
    return result;
  };
  const inspectLatest = async (on: string, search = '') => {
    const message = (await call('site.messages', { on, search })).find(({ phase }) => phase === 'data');
    return call('site.inspect', { id: message.id });
  };
  return { lab, url, call, inspectLatest };
}
