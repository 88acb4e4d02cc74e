import { z } from 'zod';
import { Rejection } from '../../base/rejection.ts';

/** Detailspezifikation, table 6.2. The first pattern that fits a refusal's code decides. */
const STATUS_BY_CODE: readonly (readonly [RegExp, number])[] = [
  [/^(command\.unsigned|cosem\.uri)$/, 400],
  [/^command\.(signature|expired|too-early|replayed)$|\.denied$/, 403],
  [/\.(not-found|unknown)$/, 404],
  [/^cosem\.verb$/, 405],
  [/^cosem\.not-acceptable$/, 406],
  [/\.(conflict|busy|in-use)$/, 409],
  [/^cosem\.too-large$/, 413],
  [/^cosem\.uri-too-long$/, 414],
  [/^cosem\.media-type$/, 415],
  [/^(module|store)\.|^command\.failed$/, 500],
  [/^forward\./, 502],
  [/\.unavailable$/, 503],
];

export function statusFor({ code }: Rejection): number {
  return STATUS_BY_CODE.find(([pattern]) => pattern.test(code))?.[1] ?? 422;
}

const refusal = z.object({
  code: z.string().max(100),
  message: z.string().max(10_000),
  offset: z.int().optional(),
  position: z.object({ line: z.int(), column: z.int(), field: z.string() }).partial().optional(),
});

/** The refusal in the body of an answer with this status. */
export function readRefusal(status: number, body: unknown): Rejection {
  const { data } = refusal.safeParse(body);
  if (data) return new Rejection(data.code, data.message, data);
  return new Rejection('command.refused', `the gateway answered with HTTP status ${status} and gave no cause`);
}
