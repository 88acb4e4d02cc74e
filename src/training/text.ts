import { z } from 'zod';

export const LANGUAGES = ['en', 'de'] as const;
export type Language = (typeof LANGUAGES)[number];

/** Plain text in both languages: paragraphs by blank lines, `code` in backticks. */
export type Text = Readonly<Record<Language, string>>;

const prose = z.string().trim().min(1).max(8000);

const STRAY = 'only en and de belong here. Within { } a text with a comma needs quotation marks';

const bilingual = z.strictObject(
  { en: prose.optional(), de: prose.optional() },
  { error: ({ code }) => (code === 'unrecognized_keys' ? STRAY : undefined) },
);

/** One language stands in for a missing one. */
export const text: z.ZodType<Text> = z
  .union([prose, bilingual])
  .transform((written, context) => {
    const { en, de } = typeof written === 'string' ? { en: written, de: written } : written;
    const either = en ?? de;
    if (either !== undefined) return { en: en ?? either, de: de ?? either };
    context.addIssue({ code: 'custom', message: 'give the text under en, de or both' });
    return z.NEVER;
  })
  .describe('a text, or one for each language under en and de');
