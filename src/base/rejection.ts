/** Where in a user's file something went wrong. Lines and columns count from 1. */
export interface FilePosition {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  readonly field?: string;
}

export interface RejectionDetails {
  /** Byte offset into the refused input. */
  readonly offset?: number;
  readonly position?: FilePosition;
  readonly cause?: unknown;
}

export interface RejectionJson {
  readonly code: string;
  readonly message: string;
  readonly offset?: number;
  readonly position?: FilePosition;
}

/** A refusal as data: a stable code such as `wmbus.replay`, and a cause that a person can act on. */
export class Rejection extends Error {
  override readonly name: string = 'Rejection';
  readonly code: string;
  readonly offset: number | undefined;
  readonly position: FilePosition | undefined;

  constructor(code: string, message: string, details: RejectionDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.offset = details.offset;
    this.position = details.position;
  }

  toJSON(): RejectionJson {
    const { code, message, offset, position } = this;
    return { code, message, ...(offset !== undefined && { offset }), ...(position && { position }) };
  }

  /** One line for people: `site.yaml:12:5: meters[0].key: … (profile.invalid)`. */
  describe(): string {
    const { file, line, column, field } = this.position ?? {};
    const place = [file ?? (line === undefined ? undefined : 'line'), line, column].filter(
      (part) => part !== undefined,
    );
    const prefix = [place.join(':').replace('line:', 'line '), field].filter(Boolean).map((part) => `${part}: `);
    const at = this.offset === undefined ? '' : `, byte ${this.offset}`;
    return `${prefix.join('')}${this.message} (${this.code}${at})`;
  }
}

/** The call or a user's file was wrong, as opposed to a peer or a check saying no. The CLI exits with 2. */
export class InputError extends Rejection {
  override readonly name: string = 'InputError';
}

/** Runs `work` and hands back its refusal as a value. Any other error is a defect and stays an exception. */
export function attempt<T>(work: () => T): T | Rejection {
  try {
    return work();
  } catch (error) {
    if (error instanceof Rejection) return error;
    throw error;
  }
}

/** The cause of any thrown value, for a log line. */
export function causeOf(error: unknown): string {
  if (error instanceof Rejection) return error.describe();
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error (`ENOENT`, `EADDRINUSE`) or of a refusal. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** For a `catch` that expects only a refusal: any other error is thrown on. */
export function asRejection(error: unknown): Rejection {
  if (error instanceof Rejection) return error;
  throw error;
}
