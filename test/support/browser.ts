import { chromium } from 'playwright-core';
import { program } from './outside.ts';

/** Without a graphics card, Chromium emulates one, which costs more than the pages under test. */
export function launchChromium(context) {
  return chromium.launch({
    executablePath: program(context, 'chromium'),
    args: ['--disable-gpu', '--disable-software-rasterizer'],
  });
}
