import { z } from 'zod';
import type { TrainingCalls } from '../browser/contract/training.ts';
import type { Classroom } from '../classroom.ts';
import { type Routes, route } from './route.ts';

const exported = z.object({ format: z.enum(['csv', 'json']), language: z.enum(['en', 'de']) });

export const TRAINING_ROUTES: Routes<TrainingCalls, Classroom> = {
  'training.list': ({ directory, exercises, progress, runningId }) => ({
    directory,
    // Named one by one: an exercise also holds its checks and hidden causes.
    exercises: exercises.map(({ id, title, summary, level, minutes }) => {
      return { id, title, summary, level, minutes, state: progress.of(id).state, running: id === runningId };
    }),
  }),
  'training.export': route(exported, ({ progress, exercises }, { format, language }) =>
    progress.export(exercises, format, language),
  ),
  'training.start': route(z.object({ id: z.string() }), (classroom, { id }) => classroom.start(id)),
  'training.briefing': (classroom) => classroom.briefing(),
  'training.hint': (classroom) => classroom.hint(),
  'training.solution': (classroom) => classroom.solution(),
  'training.check': (classroom) => classroom.check(),
  'training.reset': (classroom) => classroom.reset(),
  'training.end': (classroom) => classroom.end(),
};
