import type { Answer, Command } from '../../../protocol/cosem/command.ts';
import type { Part } from '../../context.ts';
import type { Service } from '../../services.ts';
import { serveFunctions } from './functions.ts';
import { superviseHandover } from './handover.ts';
import { Interpreter } from './interpreter.ts';
import { serveKeyRenewal } from './key-renewal.ts';
import { Line } from './line.ts';

export interface Management {
  /** Opens the MANAGEMENT channel to this administrator, unless it is open. */
  call(administratorId: string): void;
  /** Performs a command that an administrator has signed and someone else has brought. */
  answer(command: Command): Promise<Answer>;
}

export const MANAGEMENT: Service<Management> = { name: 'management' };

/** The MANAGEMENT channels, and the management functions that belong to no other part. */
export const management: Part = {
  name: 'management',
  essential: true,
  start(context) {
    const { configuration, state } = context;
    serveFunctions(context);
    serveKeyRenewal(context);
    const interpreter = new Interpreter(context, superviseHandover(context));

    const lines = new Map<string, Line>();
    const lineTo = (id: string): Line => {
      const line = lines.get(id) ?? new Line(context, id, interpreter);
      lines.set(id, line);
      return line;
    };
    context.offer(MANAGEMENT, {
      call: (id) => lineTo(id).call(),
      answer: (command) => interpreter.answer(command, configuration.all('administrator')),
    });

    const reviewLines = (): void => {
      for (const { id } of configuration.all('administrator')) lineTo(id);
      for (const line of lines.values()) line.review();
    };
    context.on(configuration.changed, reviewLines);
    context.on(state.secured, reviewLines);
    reviewLines();
  },
};
