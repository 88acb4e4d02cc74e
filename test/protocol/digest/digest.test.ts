import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt, Rejection } from '../../../src/base/rejection.ts';
import {
  answerChallenge,
  provesPassword,
  readAuthorization,
  readChallenge,
  writeChallenge,
} from '../../../src/protocol/digest/digest.ts';

// RFC 7616, 3.9.1.
const challenge = {
  realm: 'http-auth@example.org',
  nonce: '7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v',
  opaque: 'FQhe/qaU925kfnzjCev0ciny7QMkPqMAFRtzCUYo5tdS',
};
const request = {
  username: 'Mufasa',
  password: 'Circle of Life',
  method: 'GET',
  uri: '/dir/index.html',
  count: 1,
  cnonce: 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ',
};

// RFC 2617, 3.5. It names no algorithm.
const RFC_2617 =
  'Digest username="Mufasa", realm="testrealm@host.com", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", ' +
  'uri="/dir/index.html", qop=auth, nc=00000001, cnonce="0a4f113b", response="6629fae49393a05397450978507c4ef1"';

test.each([
  ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
  ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
])('the %s response is the one in RFC 7616', (algorithm, response) => {
  const header = answerChallenge(readChallenge(writeChallenge({ ...challenge, algorithm })), request);
  expect(readAuthorization(header).response).toBe(response);
});

test('a response proves one password for one method', () => {
  const authorization = readAuthorization(RFC_2617);
  expect(provesPassword(authorization, 'GET', 'Circle Of Life')).toBe(true);
  expect(provesPassword(authorization, 'GET', 'Circle of Life')).toBe(false);
  expect(provesPassword(authorization, 'POST', 'Circle Of Life')).toBe(false);
});

test('qop, algorithm and nc may be quoted', () => {
  const header = `${RFC_2617.replace('=auth', '="auth"').replace('00000001', '"00000001"')},algorithm="md5"`;
  expect(readAuthorization(header)).toEqual(readAuthorization(RFC_2617));
});

test.each([
  ['Basic dXNlcg==', 'digest.scheme'],
  [RFC_2617.replace('qop=auth, ', ''), 'digest.qop'],
  [`${RFC_2617}, algorithm=MD5-sess`, 'digest.algorithm'],
  [`${RFC_2617}, URI="/other"`, 'digest.malformed'],
  [RFC_2617.slice(0, -1), 'digest.malformed'],
  [`${RFC_2617}, x="${'a'.repeat(4096)}"`, 'digest.too-large'],
])('a faulty header is refused with its code (%#)', (header, code) => {
  expect(attempt(() => readAuthorization(header))).toMatchObject({ code });
});

test('any user name survives the header, and any damage gives a result or a rejection', () => {
  const survives = (username: string, at: number, junk: string) => {
    const header = answerChallenge({ ...challenge, algorithm: 'MD5' }, { ...request, username });
    expect(readAuthorization(header).username).toBe(username);
    const damaged = attempt(() => readAuthorization(header.slice(0, at) + junk + header.slice(at + 1)));
    expect(damaged instanceof Rejection || typeof damaged.response === 'string').toBe(true);
  };
  fc.assert(fc.property(fc.string(), fc.nat(300), fc.string(), survives), { seed: 7616, numRuns: 300 });
});
