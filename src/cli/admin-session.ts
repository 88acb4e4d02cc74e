import { join } from 'node:path';
import type { Command } from 'commander';
import { printable } from '../base/text.ts';
import { callControl } from '../peers/admin/control-client.ts';
import type { Syntax } from '../protocol/cosem/media-type.ts';
import { type ResourceRequest, readOutput, requestFor } from '../protocol/cosem/resource.ts';
import type { Operation } from '../protocol/management/operation.ts';
import type { Terminal } from './terminal.ts';

interface AdminOptions {
  readonly dir: string;
  readonly gateway?: string;
  readonly syntax: Syntax;
  readonly json?: boolean;
}

const LONGEST_LINE = 2000;

/** What a subcommand of `smgw admin` works with. Its options are known once the action runs. */
export class AdminSession {
  readonly terminal: Terminal;
  readonly #command: Command;

  constructor(command: Command, terminal: Terminal) {
    this.#command = command;
    this.terminal = terminal;
  }

  get options(): AdminOptions {
    return this.#command.opts();
  }

  /** Has the chosen gateway perform an operation. */
  async call<Input, Output, Written>(
    operation: Operation<Input, Output, Written>,
    input: NoInfer<Written>,
  ): Promise<Output> {
    return readOutput(operation, await this.request(requestFor(operation, input)));
  }

  request(request: ResourceRequest, syntax: Syntax = this.options.syntax): Promise<unknown> {
    return this.control('request', { request, syntax });
  }

  /** Calls a route of the administrator's control endpoint, with `gatewayId` added if `--gateway` was given. */
  control(name: string, input: object = {}): Promise<unknown> {
    return callControl(join(this.options.dir, 'admin'), name, { gatewayId: this.options.gateway, ...input });
  }

  /** Prints `value` with `--json`, and `lines` without. */
  show(value: unknown, ...lines: readonly string[]): void {
    if (this.options.json) this.terminal.json(value);
    else for (const line of lines) this.terminal.print(printable(line, LONGEST_LINE));
  }

  /** Prints JSON Lines with `--json`, and a table without. */
  list<Item>(items: readonly Item[], columns: Readonly<Record<string, (item: Item) => string>>, none: string): void {
    if (this.options.json) {
      for (const item of items) this.terminal.json(item);
      return;
    }
    const rows = [Object.keys(columns), ...items.map((item) => Object.values(columns).map((cell) => cell(item)))];
    const widths = Object.keys(columns).map((_, at) =>
      rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0),
    );
    const lines = rows.map((row) =>
      row
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join('  ')
        .trimEnd(),
    );
    for (const line of items.length > 0 ? lines : [none]) this.show(undefined, line);
  }
}
