import { CHANNEL_FORMATS } from './channel-formats.ts';
import { FILE_FORMATS } from './file-formats.ts';
import type { Targets } from './fuzz.ts';
import { METER_FORMATS } from './meter-formats.ts';
import { SIGNED_FORMATS } from './signed-formats.ts';

export const TARGETS: Targets = { ...METER_FORMATS, ...SIGNED_FORMATS, ...CHANNEL_FORMATS, ...FILE_FORMATS };
