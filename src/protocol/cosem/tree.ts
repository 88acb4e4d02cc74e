import { z } from 'zod';
import { logicalDeviceName } from '../../base/device-id.ts';
import type { Operation } from '../management/operation.ts';
import { writeXml, type XmlNode, xml } from '../xml/write.ts';
import { TREE_NAMESPACE } from './body.ts';
import type { Syntax } from './media-type.ts';
import { COSEM_ROOT, readInput } from './resource.ts';

/**
 * An element of the resource tree (TR-03109-1 Anlage II, 8.2). The tree shows what there is and never a value: each
 * value is read by an operation of its own, which the access policy judges.
 */
export interface TreeNode {
  readonly element: string;
  readonly id?: string;
  readonly classId?: number;
  /** Of a list: how many items this answer covers. */
  readonly count?: number;
  /** Of a leaf: `GET status.read`. */
  readonly operations?: readonly string[];
  readonly children?: readonly TreeNode[];
}

export const treeNode: z.ZodType<TreeNode> = z.object({
  element: z.string(),
  id: z.string().optional(),
  classId: z.int().optional(),
  count: z.int().optional(),
  operations: z.array(z.string()).optional(),
  children: z.lazy(() => z.array(treeNode)).optional(),
});

const selection = z.object({
  'q.depth': z.int().min(0).optional(),
  fromIndex: z.int().min(1).default(1),
  count: z.int().min(1).optional(),
});

type Placed = Pick<Operation, 'name' | 'verb' | 'path'>;

/** The part of the tree at `path`, cut to the query's depth and range; `undefined` if the tree has no such branch. */
export function browse(
  gatewayId: string,
  operations: readonly Placed[],
  path: string,
  query: Record<string, string>,
): TreeNode | undefined {
  if (!`${path}/`.startsWith(`${COSEM_ROOT}/`)) return undefined;
  let node: TreeNode | undefined = wholeTree(gatewayId, operations);
  for (const segment of path.slice(COSEM_ROOT.length).replace(/\/$/, '').split('/').slice(1)) {
    node = node?.children?.find((child) => segmentOf(child) === segment);
  }
  if (!node?.children) return undefined;
  const { 'q.depth': depth, fromIndex, count = Number.POSITIVE_INFINITY } = readInput(selection, query);
  const items = node.children.slice(fromIndex - 1, fromIndex - 1 + count);
  const page = node.count === undefined ? node : list(node.element, items);
  return cut(page, depth ?? (path.endsWith('/') ? 1 : Number.POSITIVE_INFINITY));
}

export function encodeTree(node: TreeNode, syntax: Syntax): Buffer {
  return Buffer.from(syntax === 'json' ? JSON.stringify(node) : writeXml(toXml(node, TREE_NAMESPACE)));
}

/** What stands for a node in a URI. */
export function segmentOf({ element, id, classId }: TreeNode): string {
  return classId === undefined ? (id ?? element) : `${classId}-${id}`;
}

function wholeTree(gatewayId: string, operations: readonly Placed[]): TreeNode {
  const objects = itemsBelow('objects', operations).map((name): TreeNode => {
    const [classId, id] = name.split('-');
    const children = ['attributes', 'methods'].map((members) => leaves(`objects/${name}/${members}`, operations));
    return { element: 'object', id, classId: Number(classId), children };
  });
  const children = [list('objects', objects), leaves('containers', operations)];
  const device = { element: 'ldev', id: logicalDeviceName(gatewayId), children };
  return { element: 'cosem', children: [list('ldevs', [device])] };
}

function leaves(listPath: string, operations: readonly Placed[]): TreeNode {
  const element = listPath.replace(/.*\//, '');
  const items = itemsBelow(listPath, operations).map((id) => ({
    element: element.slice(0, -1),
    id,
    operations: operations
      .filter(({ path }) => `${path}/`.startsWith(`${listPath}/${id}/`))
      .map(({ verb, name }) => `${verb} ${name}`),
  }));
  return list(element, items);
}

function itemsBelow(listPath: string, operations: readonly Placed[]): string[] {
  const below = operations.filter(({ path }) => path.startsWith(`${listPath}/`));
  const names = new Set(below.map(({ path }) => path.slice(listPath.length + 1).replace(/\/.*/, '')));
  return [...names].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
}

function list(element: string, children: readonly TreeNode[]): TreeNode {
  return { element, count: children.length, children };
}

function cut({ children, ...node }: TreeNode, depth: number): TreeNode {
  return children && depth > 0 ? { ...node, children: children.map((child) => cut(child, depth - 1)) } : node;
}

function toXml({ element, id, classId, count, operations, children = [] }: TreeNode, xmlns?: string): XmlNode {
  const version = classId === undefined ? undefined : 0;
  const inner = children.map((child) => toXml(child));
  return xml(element, inner, { xmlns, 'class-id': classId, version, id, count, operations: operations?.join(', ') });
}
