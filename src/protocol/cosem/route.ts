import { Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import type { Operation } from '../management/operation.ts';
import type { Command } from './command.ts';
import { devicePath, matchPath, queryFields } from './resource.ts';
import { browse, type TreeNode } from './tree.ts';

/** Anlage II, 7.1. */
const LONGEST_TARGET = 4000;

/** An operation with the fields that the URI gives it, or a branch of the tree. */
export type Destination =
  { readonly operation: Operation; readonly texts: Record<string, string> } | { readonly tree: TreeNode };

export function route(
  gatewayId: string,
  operations: readonly Operation[],
  { verb, target }: Pick<Command, 'verb' | 'target'>,
): Destination {
  if (target.length > LONGEST_TARGET) {
    throw new Rejection('cosem.uri-too-long', `the URI is over ${LONGEST_TARGET} characters`);
  }
  const [path = '', ...rest] = target.split('?');
  // Only a GET has a query (7.8).
  const query = verb === 'GET' ? queryFields(new URLSearchParams(rest.join('?'))) : {};
  const device = `${devicePath(gatewayId)}/`;
  const verbs: string[] = [];
  for (const operation of path.startsWith(device) ? operations : []) {
    const fields = matchPath(operation, path.slice(device.length));
    if (fields && operation.verb === verb) return { operation, texts: { ...query, ...fields } };
    if (fields) verbs.push(operation.verb);
  }
  const tree = browse(gatewayId, operations, path, query);
  if (tree && verb === 'GET') return { tree };
  if (tree) verbs.push('GET');
  if (verbs.length > 0) throw new Rejection('cosem.verb', `this resource takes only ${verbs.join(' and ')}`);
  throw new Rejection('cosem.not-found', `there is no ${printable(path)}; GET ${device}objects lists the objects`);
}
