import type { MessageSummary, Net } from '../contract/messages.ts';
import type { Snapshot } from '../contract/site.ts';
import { type Child, setText, svg } from '../dom.ts';
import { t, timeOf } from '../language.ts';
import { LIGHTS, MEDIA, named, PARTIES, STATES } from '../names.ts';
import type { Box, Plan, WirePlan } from './plan.ts';

const ZONES: Readonly<Record<Net, string>> = {
  lmn: t('Metering network', 'Messnetz'),
  wan: t('Wide area network', 'Weitverkehrsnetz'),
  han: t('Home network', 'Heimnetz'),
};

const CAPTIONS: Readonly<Record<string, readonly [string, string]>> = {
  admin: ['GWA', t('configures, keeps time', 'konfiguriert, gibt Zeit')],
  emt: ['EMT', t('receives the readings', 'empfängt Messwerte')],
  consumer: ['CON', t('sees their own data', 'sieht eigene Daten')],
  technician: ['SRV', t('reads the system log', 'liest das System-Log')],
  cls: ['CLS', t('switches and limits', 'schaltet und begrenzt')],
  devices: ['HAN', t('displays, switches', 'Anzeigen, Schalter')],
};

const LEDS = ['PWR', 'TLS', 'wMT', 'LMC'] as const;
const FLIGHT = { duration: 900, steps: 12 };

type Update = (snapshot: Snapshot) => void;

/** The site as a drawing. It is built once for its plan; snapshots then change only classes and texts. */
export class Picture {
  readonly element: SVGSVGElement;
  readonly #updates: Update[] = [];
  readonly #choose: (peer: string) => void;

  constructor(plan: Plan, snapshot: Snapshot, choose: (peer: string) => void) {
    this.#choose = choose;
    this.element = svg(
      'svg',
      {
        class: 'picture',
        viewBox: `0 0 ${plan.width} ${plan.height}`,
        role: 'group',
        'aria-label': t('Site', 'Anlage'),
      },
      (['lmn', 'wan', 'han'] as const).map((net) => this.#zone(net, plan.zones[net])),
      plan.wires.map((wire) => this.#wire(wire, snapshot.messages[0]?.id ?? 0)),
      this.#gateway(plan.gateway, snapshot.gatewayId),
      plan.nodes.map((node) => this.#node(node, snapshot)),
    );
  }

  update(snapshot: Snapshot): void {
    for (const update of this.#updates) update(snapshot);
  }

  #text(attributes: Record<string, string | number>, text: (snapshot: Snapshot) => string): SVGElement {
    const element = svg('text', attributes);
    this.#updates.push((snapshot) => setText(element, text(snapshot)));
    return element;
  }

  #zone(net: Net, { x, y, width, height }: Box): Child {
    const remark = ({ bench, meters, meterCount }: Snapshot): string => {
      if (bench.unplugged.includes(net)) return t('unplugged', 'abgezogen');
      return net === 'lmn' && meterCount > meters.length ? `${meters.length} / ${meterCount}` : '';
    };
    return svg(
      'g',
      { class: `zone ${net}`, 'data-part': net, transform: `translate(${x} ${y})` },
      svg('rect', { width, height, rx: 14 }),
      svg('text', { class: 'zone-name', x: 16, y: 24 }, net.toUpperCase()),
      svg('text', { class: 'small', x: 16, y: 41 }, ZONES[net]),
      this.#text({ class: 'zone-remark', x: 62, y: 24 }, remark),
    );
  }

  #wire({ peer, link, net, path, label }: WirePlan, newest: number): Child {
    const line = svg('path', { d: path });
    const connectionless = link === 'wmbus' || link === 'wakeup';
    const caption = label && svg('text', { transform: label.transform }, label.text);
    const group = svg('g', { class: `wire ${net}${connectionless ? ' loose' : ''}`, 'data-part': net }, line, caption);
    const isHere = (message: MessageSummary): boolean =>
      message.link === link && (message.peer === peer || message.peer === 'bus');
    let flown = newest;
    this.#updates.push(({ messages, judged, open, bench }) => {
      const cut = bench.unplugged.includes(net) || bench.state === 'off';
      const latest = messages.find(isHere);
      group.classList.toggle('open', !cut && (connectionless || open.includes(link)));
      group.classList.toggle('cut', cut);
      const decided = [...messages, ...judged].find((message) => isHere(message) && !message.unjudged);
      if (decided) group.classList.toggle('refused', decided.refused);
      if (!latest || latest.id <= flown) return;
      flown = latest.id;
      fly(group, line, latest);
    });
    return group;
  }

  #gateway({ x, y, width, height }: Box, id: string): Child {
    const middle = { x: width / 2, 'text-anchor': 'middle' };
    const clock = ({ bench }: Snapshot): string => {
      if (bench.state === 'off') return '';
      return `${timeOf(bench.time)}${bench.timeValid ? '' : t(' (not valid)', ' (ungültig)')}`;
    };
    const seal = ({ bench }: Snapshot): string =>
      bench.seal === 'intact' ? t('seal intact', 'Siegel intakt') : t('SEAL BROKEN', 'SIEGEL GEBROCHEN');
    const device = this.#button(
      { peer: 'gateway', part: 'gateway', style: 'device', label: 'Smart Meter Gateway', x, y },
      svg('rect', { class: 'casing', width, height, rx: 16 }),
      svg('text', { ...middle, class: 'title', y: 32 }, 'Smart Meter Gateway'),
      svg('text', { ...middle, class: 'id', y: 50 }, id),
      LEDS.map((name, index) => this.#led(name, 38 + index * 40)),
      svg('rect', { class: 'panel', x: 16, y: 120, width: width - 32, height: 58, rx: 8 }),
      this.#text({ ...middle, class: 'state', y: 145 }, ({ bench }) => STATES[bench.state][0]),
      this.#text({ ...middle, class: 'id', y: 165 }, clock),
      svg('rect', { class: 'module', x: 16, y: 190, width: width - 32, height: 32, rx: 8 }),
      svg('text', { ...middle, class: 'module-name', y: 210 }, t('Security module', 'Sicherheitsmodul')),
      this.#text({ ...middle, class: 'id', y: 244 }, seal),
    );
    this.#updates.push(({ bench }) => {
      device.setAttribute('data-state', STATES[bench.state][1]);
      device.setAttribute('data-module', bench.module);
    });
    return device;
  }

  #led(name: (typeof LEDS)[number], x: number): Child {
    const title = svg('title');
    const light = svg('circle', { cx: x, cy: 78, r: 7 }, title);
    this.#updates.push(({ bench: { leds } }) => {
      light.setAttribute('class', `led ${leds[name]}`);
      setText(title, `${name}: ${LIGHTS[leds[name]]}`);
    });
    return [light, svg('text', { class: 'id', x, y: 102, 'text-anchor': 'middle' }, name)];
  }

  #node({ peer, net, x, y, width, height }: Plan['nodes'][number], { meters, without }: Snapshot): Child {
    const meter = meters.find(({ id }) => id === peer);
    const label = meter ? named(MEDIA, meter.medium) : named(PARTIES, peer);
    const [short = peer, caption = ''] = CAPTIONS[peer] ?? [];
    const foot = (now: Snapshot): string => {
      if (without.includes(peer)) return t('your own', 'Ihr eigener');
      if (peer === 'emt') return `${short} · ${now.reports} ${t('verified', 'geprüft')}`;
      if (peer === 'admin' && now.alarms > 0) return `${short} · ${now.alarms} ${t('alarms', 'Alarme')}`;
      return now.meters.find(({ id }) => id === peer)?.display ?? short;
    };
    const top = height / 2 - 32;
    return this.#button(
      { peer, part: net, style: `node ${net}`, label: meter ? `${label} ${peer}` : label, x, y },
      svg('rect', { width, height, rx: 10 }),
      svg('text', { class: 'title', x: 12, y: top + 21 }, label),
      svg('text', { class: 'small', x: 12, y: top + 38 }, meter ? peer : caption),
      this.#text({ class: 'figure', x: 12, y: top + 54 }, foot),
    );
  }

  #button(
    { peer, part, style, label, x, y }: Record<'peer' | 'part' | 'style' | 'label', string> & Pick<Box, 'x' | 'y'>,
    ...content: Child[]
  ): SVGElement {
    const onclick = (): void => this.#choose(peer);
    const onkeydown = (event: Event): void => {
      if (!(event instanceof KeyboardEvent) || ![' ', 'Enter'].includes(event.key)) return;
      event.preventDefault();
      onclick();
    };
    const place = { class: style, 'data-part': part, transform: `translate(${x} ${y})` };
    return svg('g', { ...place, role: 'button', tabindex: 0, 'aria-label': label, onclick, onkeydown }, content);
  }
}

/** Sends a dot along a wire. A wire carries one at a time, however much passes. */
function fly(wire: SVGElement, line: SVGPathElement, { direction }: MessageSummary): void {
  if (wire.querySelector('circle') || matchMedia('(prefers-reduced-motion: reduce)').matches) return;
  const length = line.getTotalLength();
  const frames = Array.from({ length: FLIGHT.steps + 1 }, (_, step) => {
    const { x, y } = line.getPointAtLength((length * step) / FLIGHT.steps);
    return { transform: `translate(${x}px, ${y}px)` };
  });
  const dot = wire.appendChild(svg('circle', { r: 6 }));
  const flight = dot.animate(direction === 'in' ? frames.reverse() : frames, FLIGHT.duration);
  flight.onfinish = () => dot.remove();
}
