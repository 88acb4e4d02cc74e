import { MINUTE } from '../../base/time.ts';

// What both ends of the control endpoint agree on. It stands apart so that the CLI need not load a server.

export const CONTROL_FILE = 'control.json';
export const CONTROL_VERSION = 1;

/** A firmware image fits, in Base64. */
export const MAX_CONTROL_BYTES: number = 48 << 20;

export const LONGEST_CONTROL_CALL: number = 10 * MINUTE;

/** Of the output of `smgw admin sign`. */
export const SIGNED_COMMAND_VERSION = 1;
