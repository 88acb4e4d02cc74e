import { systemClock } from '../base/clock.ts';
import { InputError } from '../base/rejection.ts';
import { floorTo, formatInstant, SECOND } from '../base/time.ts';
import { LabDirectory } from './directory.ts';
import { Lab, type LabSetup } from './lab.ts';
import { manufacture } from './manufacture.ts';
import { lastInstant } from './occupancy.ts';
import type { Ports } from './ports.ts';
import type { WrittenSite } from './site.ts';

export interface LabOptions extends LabSetup {
  /** A directory that already holds a lab is resumed. */
  readonly dir: string;
  /** The name of a site that ships with smgw, a file, or a site itself. Default: `household`. */
  readonly site?: string | WrittenSite;
  readonly seed?: number;
  /** The lab's first instant. For a resumed lab, a later one is where it wakes up. */
  readonly start?: number;
  readonly ports?: Ports;
}

export interface Calendar {
  /** Where a new lab starts if the user names no time. Default: now. */
  readonly defaultStart?: number;
  /** Whether a resumed lab that has fallen behind the machine's clock wakes up in the present. */
  readonly catchUp?: boolean;
}

const [EARLIEST, LATEST] = [Date.UTC(2000, 0), Date.UTC(2100, 0)];

/** Makes or resumes a lab, ready to `start`. */
export async function openLab(options: LabOptions, calendar: Calendar = {}): Promise<{ lab: Lab; resumed: boolean }> {
  const { dir, start } = options;
  const now = floorTo(systemClock.now(), SECOND);
  if (start !== undefined && !(start >= EARLIEST && start < LATEST)) {
    throw new InputError('lab.start', 'a lab starts in one of the years 2000 to 2099');
  }
  if (!LabDirectory.holdsLab(dir)) {
    const first = start ?? calendar.defaultStart ?? now;
    const directory = await manufacture(dir, {
      ...options,
      start: first,
      ownCalendar: start !== undefined,
      configuredBy: options.without?.includes('admin') ? 'factory' : 'administrator',
    });
    return { lab: new Lab(directory, first, options), resumed: false };
  }
  const directory = LabDirectory.open(dir);
  const last = lastInstant(directory);
  requireSameLab(directory, options, last);
  const present = calendar.catchUp && !directory.manifest.ownCalendar ? now : last;
  return { lab: new Lab(directory, Math.max(last, start ?? present), options), resumed: true };
}

/** The command that made a lab also resumes it; one that asks for a different lab is refused. */
function requireSameLab({ manifest, path }: LabDirectory, { site, seed, start }: LabOptions, last: number): void {
  const refuse = (fact: string): never => {
    throw new InputError(
      'lab.different',
      `the lab in ${path} ${fact}. Leave that option out to resume it, or choose another --dir`,
    );
  };
  if (typeof site === 'string' && site !== manifest.siteSource) refuse(`was made from the site ${manifest.siteSource}`);
  if (seed !== undefined && seed !== manifest.seed) refuse(`has the seed ${manifest.seed}`);
  if (start !== undefined && start < last && start !== manifest.start)
    refuse(`has already reached ${formatInstant(last)}`);
}
