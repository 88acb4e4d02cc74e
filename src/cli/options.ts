import { InvalidArgumentError } from 'commander';
import { InputError, Rejection } from '../base/rejection.ts';

/** Where a lab lives unless `--dir` says otherwise. */
export const DEFAULT_LAB_DIRECTORY = 'smgw-lab';

/** Makes a parser of ours fit commander, which then names the option in the error. */
export function parsedBy<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof Rejection ? new InvalidArgumentError(`${error.message}.`) : error;
    }
  };
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return parsedBy((text) => {
    const value = /^-?\d+$/.test(text.trim()) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    throw new InputError('number.invalid', `It must be a whole number from ${min} to ${max}`);
  });
}

/** The closing part of a `--help`: `command.addHelpText('after', examples('smgw lab --for 2d'))`. */
export function examples(...lines: string[]): string {
  return `\n${lines.length > 1 ? 'Examples' : 'Example'}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
