import { Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';

export const SYNTAXES = ['json', 'xml'] as const;
export type Syntax = (typeof SYNTAXES)[number];

const NESTING = 'encapsulatingContent="signedData,authEnvelopedData"';

/** Detailspezifikation, table 6.1. */
export const MEDIA_TYPE: Readonly<Record<Syntax, string>> = {
  json: `application/cms+json; ${NESTING}`,
  xml: `application/cms+xml; ${NESTING}`,
};

/** The name that version 1.0 of the guideline gives the XML body. */
const COSEM_XML = 'application/vnd.de-dke-k461-cosem+xml';

const ANSWER_TYPES: ReadonlyMap<string, string> = new Map([
  ['application/cms+json', MEDIA_TYPE.json],
  ['application/cms+xml', MEDIA_TYPE.xml],
  [COSEM_XML, `${COSEM_XML};encap=cms-tr03109`],
]);

const SUPPORTED = [...ANSWER_TYPES.keys()].join(', ');

export function syntaxOf(contentType = ''): Syntax {
  const type = bareType(contentType);
  if (ANSWER_TYPES.has(type)) return type.endsWith('json') ? 'json' : 'xml';
  throw new Rejection('cosem.media-type', `the Content-Type is "${printable(type)}"; supported are ${SUPPORTED}`);
}

/** The type of an answer: the first acceptable one that we have, else that of the request, else JSON. */
export function answerType(accept = '*/*', contentType = ''): string {
  const wanted = accept
    .split(',')
    .filter((range) => !/;\s*q=0(\.0*)?\s*$/.test(range))
    .map(bareType);
  const [exact] = wanted.flatMap((type) => ANSWER_TYPES.get(type) ?? []);
  if (exact) return exact;
  if (wanted.includes('*/*') || wanted.includes('application/*')) {
    return ANSWER_TYPES.get(bareType(contentType)) ?? MEDIA_TYPE.json;
  }
  throw new Rejection('cosem.not-acceptable', `the Accept header allows none of ${SUPPORTED}`);
}

function bareType(header: string): string {
  return header.replace(/;.*/s, '').trim().toLowerCase();
}
