import { z } from 'zod';
import { fileHeader } from '../lab/profile-file.ts';
import { siteSchema } from '../lab/site.ts';
import { duration, identifier, instant } from '../protocol/profiles/fields.ts';
import { checkSchema } from './checks/schema.ts';
import { unknownPlaceholders } from './placeholders.ts';
import { FILE_NAME_RULE, fileName, setupStep } from './setup-schema.ts';
import { text } from './text.ts';

const LEVELS = ['basic', 'intermediate', 'advanced'] as const;

/** People paste these lines into a shell, so they hold nothing that one would act on. */
const command = z
  .string()
  .trim()
  .max(1000)
  .regex(
    /^smgw(?: (?:[\p{L}\d_.,:/=@+{}-]|'[^'\p{C}]*')+)+$/u,
    "expected one smgw command. Put a word with spaces or special characters in 'single quotes'",
  );

const step = z.strictObject({
  text,
  file: z
    .strictObject({ name: fileName, content: z.string().max(65_536) })
    .optional()
    .describe('a file that the trainee writes first'),
  commands: z.array(command).max(20).default([]),
  refused: z.boolean().optional().describe('whether its commands are meant to end with a refusal'),
});

const steps = z.array(step).max(30);
const setup = z.array(setupStep).max(50).default([]);

const cause = z.strictObject({
  id: identifier,
  explanation: text.describe('told once the exercise is passed, or with the solution'),
  setup: setup.describe("runs after the world's setup"),
  solution: steps.default([]).describe("follows the exercise's own solution"),
});

const world = z.strictObject({
  start: instant.default('2026-01-05T07:00:00Z').describe("the lab's first instant"),
  site: siteSchema,
  setup,
  aftermath: setup.describe('runs last, after the hidden cause'),
});

export const exerciseSchema = z
  .strictObject({
    ...fileHeader,
    id: identifier,
    order: z.number().default(1000).describe('its place in the list'),
    level: z.enum(LEVELS).default('basic'),
    minutes: z.int().min(1).max(600).default(15),
    title: text,
    summary: text,
    task: text,
    world,
    files: z
      .record(fileName, z.string().max(65_536), {
        error: ({ code }) => (code === 'invalid_key' ? FILE_NAME_RULE : undefined),
      })
      .default({})
      .describe('handed to the trainee, by name'),
    causes: z.array(cause).max(20).default([]).describe('the seed picks one, and keeps it hidden'),
    hints: z.array(text).max(20).default([]),
    watch: duration('0s', '31d').default('0s').describe('the lab time that a check lets pass before it judges'),
    checks: z.array(checkSchema).min(1).max(30),
    solution: steps.min(1),
    mistake: steps.default([]).describe('a plausible attempt that must not pass'),
    lesson: text.optional().describe('told once the exercise is passed'),
  })
  .superRefine(
    (exercise, context) => {
      for (const issue of unknownPlaceholders(exercise)) context.addIssue({ code: 'custom', ...issue });
    },
    { when: ({ issues }) => issues.length === 0 },
  );

export type Exercise = z.output<typeof exerciseSchema>;
export type Cause = z.output<typeof cause>;
export type SolutionStep = z.output<typeof step>;
