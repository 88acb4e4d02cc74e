import { expect, test } from 'vitest';
import { Rejection } from '../../../../src/base/rejection.ts';
import { floorTo, MINUTE } from '../../../../src/base/time.ts';
import { openStore } from '../../../../src/gateway/store/sealed-store.ts';
import { encodeImage } from '../../../../src/protocol/firmware/image.ts';
import { emulatedProduct } from '../../../../src/protocol/firmware/manifest.ts';
import { sampleDraft } from '../../../../src/protocol/firmware/test-images.ts';
import { firmwareLab, METER } from '../../../support/firmware-lab.ts';

const PERIOD = 15 * MINUTE;

/** Lets `fuse.writes` writes of the firmware's data through. The power goes in the middle of the next. */
function fusedStore(fuse) {
  return async (options) => {
    const store = await openStore(options);
    let blown = false;
    const write = (name, work) => {
      if (!blown && fuse.writes-- === 0) {
        blown = true;
        fuse.blow(name);
      }
      if (blown) throw new Rejection('store.closed', 'the power is gone');
      return work();
    };
    for (const kind of ['table', 'series']) {
      const open = store[kind].bind(store);
      store[kind] = (name) => {
        const collection = open(name);
        if (!name.startsWith('firmware')) return collection;
        const fused = (method) => ['put', 'delete', 'deleteRange'].includes(method);
        return new Proxy(collection, {
          get:
            (target, method) =>
            (...values) => {
              const work = () => target[method](...values);
              return fused(method) ? write(name, work) : work();
            },
        });
      };
    }
    fuse.store = store;
    return store;
  };
}

function meterData(store) {
  const lists = store.names('metering/series/');
  return lists.flatMap((name) =>
    store
      .series(name)
      .range()
      .map((entry) => JSON.stringify([name, entry])),
  );
}

test('a power cut at any write of an update leaves the old or the new firmware, and every reading', async () => {
  const fuse = { writes: Number.POSITIVE_INFINITY };
  const profiles = [{ kind: 'evaluation', id: 'series', taf: 7, meters: [METER], recipients: ['emt'] }];
  const lab = await firmwareLab({ profiles }, { assembly: { openStore: fusedStore(fuse) } });
  const cuts = [];
  const booted = new Set();

  for (let step = 0; step === cuts.length; step++) {
    const [before, after] = [`1.${step}.0`, `1.${step + 1}.0`];
    await lab.clock.advanceTo(floorTo(lab.clock.now(), PERIOD) + PERIOD + MINUTE);
    const readings = meterData(fuse.store);
    expect(readings.length).toBeGreaterThan(step);
    let dark: Promise<void> | undefined;
    fuse.writes = step;
    fuse.blow = (name) => {
      cuts.push(name);
      dark = lab.gateway.cutPower();
    };
    const image = encodeImage(sampleDraft(emulatedProduct('gateway'), after, 70_000), lab.signers.valid);
    const progress = lab.send(image, undefined, { activation: 'now' });
    await lab.clock.advance(MINUTE);
    fuse.writes = Number.POSITIVE_INFINITY;
    await dark;
    await lab.gateway.start();

    const version = await lab.versionOf();
    expect([before, after], `cut ${step}`).toContain(version);
    if (dark) booted.add(version === before ? 'old' : 'new');
    expect(lab.gateway.status().state).toBe('operational');
    expect(meterData(fuse.store)).toEqual(expect.arrayContaining(readings));
    await lab.clock.advance(PERIOD);
    expect([progress.state, await lab.versionOf()], `cut ${step}`).toEqual(['installed', after]);
  }

  expect(new Set(cuts)).toEqual(new Set(['firmware', 'firmware/updates', 'firmware/slot-a', 'firmware/slot-b']));
  expect(booted).toEqual(new Set(['old', 'new']));
  expect(fuse.store.verify('all')).toEqual([]);
}, 120_000);
