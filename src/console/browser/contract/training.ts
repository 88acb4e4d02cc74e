import type { Id, Wording } from './common.ts';

export interface ExerciseCard {
  readonly id: string;
  readonly title: Wording;
  readonly summary: Wording;
  readonly level: 'basic' | 'intermediate' | 'advanced';
  readonly minutes: number;
  readonly state: 'new' | 'started' | 'passed';
  readonly running: boolean;
}

export interface SolutionStep {
  readonly text: Wording;
  readonly file?: { readonly name: string; readonly content: string };
  readonly commands: readonly string[];
}

export interface Verdict {
  readonly passed: boolean;
  readonly findings: readonly { readonly passed: boolean; readonly text: Wording; readonly advice?: Wording }[];
  readonly debriefing: readonly Wording[];
}

/** The running exercise, with the hints and the solution only once they were asked for. */
export interface Briefing {
  readonly title: Wording;
  readonly task: Wording;
  readonly files: Readonly<Record<string, string>>;
  readonly workplace: string;
  /** How far a check moves the clock. */
  readonly watch: string;
  readonly hints: readonly Wording[];
  readonly hintsLeft: number;
  readonly solution?: readonly SolutionStep[];
}

export interface TrainingCalls {
  'training.list'(): { readonly directory: string; readonly exercises: readonly ExerciseCard[] };
  'training.export'(input: { format: 'csv' | 'json'; language: 'en' | 'de' }): string;
  'training.start'(input: Id): void;
  'training.briefing'(): Briefing;
  'training.hint'(): Briefing;
  'training.solution'(): Briefing;
  'training.check'(): Verdict;
  'training.reset'(): void;
  'training.end'(): void;
}
