import type { Answer, Calls } from './contract/calls.ts';
import type { Refusal } from './contract/common.ts';
import { t } from './language.ts';

/** Which lab a call is about. */
export type Place = 'main' | 'exercise';

export type Call = <Name extends keyof Calls>(
  name: Name,
  ...input: Parameters<Calls[Name]>
) => Promise<ReturnType<Calls[Name]>>;

export class Refused extends Error {
  readonly refusal: Refusal;

  constructor(refusal: Refusal) {
    super(refusal.message);
    this.refusal = refusal;
  }
}

export function refusalOf(error: unknown): Refusal {
  return error instanceof Refused ? error.refusal : { code: 'console.defect', message: String(error) };
}

export function caller(place: Place): Call {
  const token = new URLSearchParams(location.search).get('token');
  return async <Name extends keyof Calls>(name: Name, ...[input]: Parameters<Calls[Name]>) => {
    const answer: Answer<ReturnType<Calls[Name]>> = await fetch(`/api/${place}/${name}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify(input ?? {}),
    })
      .then((response) => response.json())
      .catch(() => ({
        error: { code: 'console.unreachable', message: t('The lab does not answer.', 'Das Labor antwortet nicht.') },
      }));
    if (answer.error) throw new Refused(answer.error);
    return answer.result;
  };
}
