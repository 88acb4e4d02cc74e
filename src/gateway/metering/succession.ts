import { isDeepStrictEqual } from 'node:util';
import { parseInstant } from '../../base/time.ts';
import { type EvaluationProfile, needsOf } from '../../protocol/profiles/evaluation.ts';
import type { Configuration } from '../profiles/configuration.ts';
import { Account, type AccountHost } from './account.ts';
import type { Evaluation } from './engine/evaluation.ts';

/** Opens, amends and closes accounts until they match the installed profiles, and returns all that remain. */
export function reconcile(
  host: AccountHost,
  existing: readonly Account[],
  configuration: Configuration,
  now: number,
): Account[] {
  const accounts = new Set(existing);
  const wanted = new Map(
    configuration.all('evaluation').map((profile) => [profile.id, withConsumer(profile, configuration)]),
  );
  const predecessors = new Map<string, Evaluation>();
  for (const account of existing.filter(({ record }) => record.current)) {
    const { profile: before } = account.record;
    const after = wanted.get(before.id);
    if (after && (same(before, after) || amended(account, after, now))) wanted.delete(before.id);
    else if (now < account.evaluation.state.start) {
      account.erase();
      accounts.delete(account);
    } else {
      if (!account.evaluation.finished) predecessors.set(before.id, account.evaluation);
      account.run((evaluation) => evaluation.withdraw(now));
      account.amend({ current: false });
    }
  }
  for (const profile of wanted.values()) {
    const account = Account.open(host, freeId(profile.id, accounts), profile, now);
    const predecessor = predecessors.get(profile.id);
    if (predecessor) takeOver(account, predecessor, now);
    accounts.add(account);
  }
  for (const account of accounts) {
    // Whoever gets this consumer's name next must not get the data with it.
    const { profile } = account.record;
    if (profile.consumer && !configuration.get('consumer', profile.consumer))
      account.amend({ profile: { ...profile, consumer: undefined } });
  }
  return [...accounts];
}

function withConsumer(profile: EvaluationProfile, configuration: Configuration): EvaluationProfile {
  const [first, ...others] = new Set(needsOf(profile).meters.map((id) => configuration.get('meter', id)?.consumer));
  return { ...profile, consumer: profile.consumer ?? (others.length === 0 ? first : undefined) };
}

function same(a: object, b: object): boolean {
  return isDeepStrictEqual(JSON.parse(JSON.stringify(a)), JSON.parse(JSON.stringify(b)));
}

/** What decides how amounts are booked. Which meters are read does not, so a meter can be exchanged. */
function rulesOf(profile: EvaluationProfile): object {
  const { name, recipients, send, pseudonym, route, archive, validUntil, ...rules } = profile;
  return { ...rules, meters: rules.meters.length, subtract: 'subtract' in rules && rules.subtract.length };
}

function amended(account: Account, profile: EvaluationProfile, now: number): boolean {
  const { state, finished, profile: before } = account.evaluation;
  const ended = profile.validUntil !== undefined && parseInstant(profile.validUntil) <= Math.max(now, state.settled);
  if (finished || ended || !same(rulesOf(before), rulesOf(profile))) return false;
  const deliveryOf = ({ recipients, send, pseudonym, route }: EvaluationProfile) => ({
    recipients,
    send,
    pseudonym,
    route,
  });
  // Readings go out on the terms under which they were captured.
  if (!same(deliveryOf(before), deliveryOf(profile))) account.run((evaluation) => evaluation.flush());
  const { meters } = needsOf(profile);
  const samples = state.open?.samples.filter(({ meter }) => meters.includes(meter)) ?? [];
  state.open = state.open && samples.length > 0 ? { ...state.open, samples } : undefined;
  if (before.send === 'on-demand' || before.recipients.length === 0) state.sentUpTo = state.settled;
  account.amend({ profile });
  return true;
}

/** The predecessor's last reading is the successor's first, so that no amount falls between them. */
function takeOver(account: Account, { profile, state: { last } }: Evaluation, now: number): void {
  const { evaluation } = account;
  if (!last || profile.consumer !== evaluation.profile.consumer || evaluation.state.start > now || evaluation.finished)
    return;
  const samples = last.samples.flatMap((sample) => evaluation.wantedPart(sample) ?? []);
  if (samples.length === 0 || evaluation.calendar.targets.floor(last.target) !== last.target) return;
  evaluation.state.sentUpTo = Math.max(evaluation.state.sentUpTo, last.target);
  account.run(() => evaluation.register({ target: last.target, samples }));
  account.amend({});
}

function freeId(profileId: string, accounts: ReadonlySet<Account>): string {
  const taken = new Set([...accounts].map(({ record }) => record.id));
  let id = profileId;
  for (let revision = 2; taken.has(id); revision++) id = `${profileId}-r${revision}`;
  return id;
}
