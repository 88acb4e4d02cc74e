import { type Assembly, STANDARD_ASSEMBLY } from '../../gateway/assembly.ts';
import type { Audit } from '../../gateway/audit/audit.ts';
import type { Context, Part } from '../../gateway/context.ts';
import type { DoorFrame } from '../../gateway/network/door.ts';
import type { Access, Subject } from '../../gateway/policy/access.ts';
import type { Store, Table } from '../../gateway/store/store.ts';

export type Swap = Partial<Assembly>;

/** A gateway with one defect. */
export interface Mutant {
  readonly name: string;
  /** One sentence about what it does wrong. */
  readonly defect: string;
  /** The ids of the probes that must fail on it, each at a step. */
  readonly probes: readonly string[];
  /** Called once for each lab, so state inside it outlasts a reboot and no more. */
  assembly(): Swap;
}

/** `original` with some members replaced. It also works for an instance with private fields. */
export function overriding<T extends object>(original: T, changes: Partial<NoInfer<T>>): T {
  return new Proxy(original, {
    get(target, name) {
      if (name in changes) return Reflect.get(changes, name);
      const member: unknown = Reflect.get(target, name);
      return typeof member === 'function' ? member.bind(target) : member;
    },
    set: (target, name, value) => Reflect.set(target, name, value),
  });
}

/** Puts what `change` returns in the place of the part of that name. */
export function swapPart(name: string, change: (part: Part) => Part | readonly Part[]): Swap {
  const { systemParts, parts } = STANDARD_ASSEMBLY;
  if (![...systemParts, ...parts].some((part) => part.name === name)) throw new Error(`there is no part "${name}"`);
  const swapped = (list: readonly Part[]): Part[] => list.flatMap((part) => (part.name === name ? change(part) : part));
  return { systemParts: swapped(systemParts), parts: swapped(parts) };
}

export function withoutPart(name: string): Swap {
  return swapPart(name, () => []);
}

/** Hands a part a context in which some members are replaced. */
export function misleadPart(name: string, changes: (context: Context) => Partial<Context>): Swap {
  return swapPart(name, (part) => ({ ...part, start: (context) => part.start({ ...context, ...changes(context) }) }));
}

/** Adds a part that starts after all others. */
export function extraPart(start: Part['start']): Swap {
  return { parts: [...STANDARD_ASSEMBLY.parts, { name: 'extra', essential: true, start }] };
}

export function alterAudit(changes: (audit: Audit) => Partial<Audit>): Swap {
  return {
    createAudit(...parameters) {
      const audit = STANDARD_ASSEMBLY.createAudit(...parameters);
      return { ...audit, ...changes(audit) };
    },
  };
}

export function alterStore(changes: (store: Store) => Partial<Store>): Swap {
  return {
    async openStore(options) {
      const store = await STANDARD_ASSEMBLY.openStore(options);
      return overriding(store, changes(store));
    },
  };
}

export function alterTable<Value>(name: string, changes: (table: Table<Value>) => Partial<Table<Value>>): Swap {
  return alterStore((store) => ({
    table<Other>(asked: string) {
      const table = store.table<Value>(asked);
      return (asked === name ? { ...table, ...changes(table) } : table) as unknown as Table<Other>;
    },
  }));
}

export function alterDoor(changes: (door: Context['door'], frame: DoorFrame) => Partial<Context['door']>): Swap {
  return {
    createDoor(frame, scope) {
      const door = STANDARD_ASSEMBLY.createDoor(frame, scope);
      return { ...door, ...changes(door, frame) };
    },
  };
}

/** Adds a rule to the access policy. */
export function alsoPermit(rule: (subject: Subject, access: Access) => boolean): Swap {
  return {
    permitsAccess: (subject, access) => rule(subject, access) || STANDARD_ASSEMBLY.permitsAccess(subject, access),
  };
}
