import { Rejection } from '../../base/rejection.ts';
import type { Audit } from '../audit/audit.ts';
import { ACCESS_DENIED, ACCESS_GRANTED } from '../audit/events/policy.ts';
import type { Access, Subject } from './access.ts';

/** Asks the access policy and audits its answer. Refuses with `access.denied`. `operation` names the request in the log. */
export type Authorise = (subject: Subject, access: Access, operation?: string) => void;

export function createGuard(permits: (subject: Subject, access: Access) => boolean, audit: Audit): Authorise {
  return (subject, access, operation) => {
    const permitted = permits(subject, access);
    const verdict = `${subject.role} ${permitted ? 'may' : 'may not'} ${access.action} ${access.object} via ${subject.via}`;
    const message = operation ? `${operation}: ${verdict}` : verdict;
    audit.record(permitted ? ACCESS_GRANTED : ACCESS_DENIED, { subject: subject.identity, message, cause: message });
    if (!permitted) throw new Rejection('access.denied', message);
  };
}
