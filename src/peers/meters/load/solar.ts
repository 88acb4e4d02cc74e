import { noise } from './load.ts';

const LATITUDE = (51 * Math.PI) / 180;
/** The sun is highest over 10° east at 11:20 UTC. */
const NOON = 11.33 / 24;
/** Day 171 of 1970 was the summer solstice. */
const SOLSTICE = 171;

/** The share of its peak power that a plant in central Germany gives in each step of a UTC day. */
export function solarPower(day: number, steps: number, salt: number): Float64Array {
  const declination = 0.409 * Math.cos((2 * Math.PI * (day - SOLSTICE)) / 365.25);
  const level = Math.sin(LATITUDE) * Math.sin(declination);
  const swing = Math.cos(LATITUDE) * Math.cos(declination);
  const clearness = 0.15 + 0.75 * noise(salt, day);
  const shares = new Float64Array(steps);
  for (let step = 0; step < steps; step++) {
    const height = level + swing * Math.cos(2 * Math.PI * ((step + 0.5) / steps - NOON));
    if (height <= 0) continue;
    const clouds = 1 - (1 - clearness) * (noise(~salt, day * steps + step) - 0.5);
    shares[step] = height * clearness * clouds;
  }
  return shares;
}
