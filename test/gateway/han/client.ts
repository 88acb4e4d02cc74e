import { execFile } from 'node:child_process';
import { Agent, request } from 'node:https';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { answerChallenge, readChallenge } from '../../../src/protocol/digest/digest.ts';
import { testLab } from '../../support/lab.ts';

export const METER = '1EMU0100000001';
export const ALL_DIALECTS = { kind: 'settings', hanDialects: ['conexa', 'emh', 'ppc'] };

const evaluation = { kind: 'evaluation', consumer: 'anna', meters: [METER], recipients: ['emt'] };
export const SERIES = { ...evaluation, id: 'series', taf: 7, obis: ['1-0:1.8.0', '1-0:2.8.0'], send: '6h' };
export const TIME_OF_USE = {
  ...evaluation,
  id: 'day-night',
  taf: 2,
  billingPeriod: 'day',
  switches: [
    { at: '06:00', stage: 1 },
    { at: '22:00', stage: 2 },
  ],
};

/** Anna has an electricity meter, and Ben has nothing. */
export function homeLab(...profiles: object[]) {
  const consumers = [
    { id: 'anna', password: 'anna-secret', meters: [METER] },
    { id: 'ben', password: 'ben-secret' },
  ];
  return testLab({ site: { version: 1, meters: [{ id: METER, link: 'hdlc' }], consumers, profiles } });
}

/** One kept connection to a lab's HAN, with a certificate from the lab's directory or without one. */
export function connect(lab, endpoint: 'consumer' | 'technician', credential?: string) {
  const { certificate: cert, privateKey: key } = credential ? lab.directory.credential(`han/${credential}`) : {};
  const agent = new Agent({ keepAlive: true, maxSockets: 1, rejectUnauthorized: false, cert, key });
  onTestFinished(() => agent.destroy());
  const send = (path: string, { body = undefined, method = body === undefined ? 'GET' : 'POST', headers = {} } = {}) =>
    new Promise((resolve, reject) => {
      const call = request(lab.info.endpoints[endpoint], { agent, path, method, headers }, async (response) => {
        const { socket } = response;
        const bytes = Buffer.concat(await response.toArray());
        const text = bytes.toString();
        const challenges = response.headersDistinct['www-authenticate']?.map(readChallenge);
        resolve({
          status: response.statusCode,
          headers: response.headers,
          bytes,
          text,
          challenges,
          socket,
          json: () => JSON.parse(text),
        });
      });
      call.on('error', reject).end(body);
    });
  return send;
}

export function digest(challenge, fields = {}) {
  const usual = { username: 'anna', password: 'anna-secret', method: 'GET', uri: '/device', count: 1, cnonce: 'c' };
  return { headers: { authorization: answerChallenge(challenge, { ...usual, ...fields }) } };
}

export function conexa(send, user = 'anna') {
  return (call: object) =>
    send(`/smgw/m2m/${user}.sm/json`, { body: JSON.stringify(call), headers: { 'content-type': 'application/json' } });
}

/** Logs in, and returns the function that submits a form. */
export async function ppc(send) {
  const welcome = await send('/cgi-bin/hanservice.cgi');
  const cookie = welcome.headers['set-cookie'][0].split(';')[0];
  return (form: object) =>
    send('/cgi-bin/hanservice.cgi', { body: String(new URLSearchParams(form)), headers: { cookie } });
}

export async function output(file: string, ...argv: string[]) {
  return (await promisify(execFile)(file, argv, { timeout: 20_000 })).stdout;
}
