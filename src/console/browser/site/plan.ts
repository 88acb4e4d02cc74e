import type { Net } from '../contract/messages.ts';
import type { Snapshot } from '../contract/site.ts';

// Where everything stands in the picture: side by side on a wide screen, and stacked on a narrow one.

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface WirePlan {
  readonly peer: string;
  readonly link: string;
  readonly net: Net;
  /** Path data, from the gateway to the peer. */
  readonly path: string;
  readonly label?: { readonly text: string; readonly transform: string };
}

export interface Plan {
  readonly width: number;
  readonly height: number;
  readonly gateway: Box;
  readonly zones: Readonly<Record<Net, Box>>;
  readonly nodes: readonly (Box & { readonly peer: string; readonly net: Net })[];
  readonly wires: readonly WirePlan[];
}

type Cast = Pick<Snapshot, 'meters' | 'han'>;

const NODE = { width: 164, height: 64 };
const PITCH = 74;
const WAN_LINKS = [
  ['admin', 'wakeup', 'Wake-up'],
  ['admin', 'management', 'MANAGEMENT'],
  ['admin', 'adminService', 'ADMIN-SERVICE'],
  ['admin', 'ntp', 'NTP'],
  ['emt', 'infoReport', 'INFO-REPORT'],
  ['emt', 'clsWan', 'CLS'],
] as const;

export function widePlan({ meters, han }: Cast): Plan {
  const top = Math.max(330, 56 + meters.length * PITCH);
  const middle = top / 2 + 18;
  const gateway = { x: 290, y: middle - 130, width: 196, height: 260 };
  const spread = (index: number, count: number): number => index - (count - 1) / 2;
  const meterY = (index: number): number => middle + spread(index, meters.length) * (meters.length > 3 ? PITCH : 92);
  const hanX = (index: number): number => 410 + spread(index, han.length) * 186;
  const wanY = (index: number): number => middle - 102 + index * 34 + (index > 3 ? 34 : 0);
  return {
    width: 820,
    height: top + 168,
    gateway,
    zones: {
      lmn: { x: 1, y: 1, width: 196, height: top },
      wan: { x: 623, y: 1, width: 196, height: top },
      han: { x: 1, y: top + 30, width: 818, height: 137 },
    },
    nodes: [
      ...meters.map(({ id }, i) => ({ ...NODE, peer: id, net: 'lmn' as const, x: 17, y: meterY(i) - 32 })),
      { ...NODE, peer: 'admin', net: 'wan', x: 639, y: wanY(0) - 22, height: 146 },
      { ...NODE, peer: 'emt', net: 'wan', x: 639, y: wanY(4) - 22, height: 78 },
      ...han.map((peer, i) => ({ ...NODE, peer, net: 'han' as const, x: hanX(i) - 82, y: top + 88 })),
    ],
    wires: [
      ...meters.map(({ id, link }, i): WirePlan => {
        const [from, to] = [middle + spread(i, meters.length) * 28, meterY(i)];
        return { peer: id, link, net: 'lmn', path: `M290 ${from}C235 ${from} 240 ${to} 181 ${to}` };
      }),
      ...WAN_LINKS.map(([peer, link, text], i): WirePlan => {
        const label = { text, transform: `translate(555 ${wanY(i) - 7})` };
        return { peer, link, net: 'wan', path: `M486 ${wanY(i)}H639`, label };
      }),
      ...han.map((peer, i): WirePlan => {
        const from = 388 + spread(i, han.length) * 36;
        const path = `M${from} ${middle + 130}C${from} ${top + 70} ${hanX(i)} ${top + 30} ${hanX(i)} ${top + 88}`;
        return { peer, link: hanLink(peer), net: 'han', path };
      }),
    ],
  };
}

export function narrowPlan({ meters, han }: Cast): Plan {
  const [top, bottom] = [250, 510];
  const rowY = (index: number): number => bottom + 82 + index * PITCH;
  const wanX = (index: number): number => (index > 3 ? 140 + index * 28 : 116 + index * 20);
  const height = rowY(Math.max(meters.length, han.length, 1)) + 4;
  const lower = { y: bottom + 26, width: 182, height: height - bottom - 27 };
  return {
    width: 410,
    height,
    gateway: { x: 107, y: top, width: 196, height: bottom - top },
    zones: {
      wan: { x: 1, y: 1, width: 408, height: 132 },
      lmn: { x: 1, ...lower },
      han: { x: 227, ...lower },
    },
    nodes: [
      { ...NODE, peer: 'admin', net: 'wan', x: 28, y: 54 },
      { ...NODE, peer: 'emt', net: 'wan', x: 218, y: 54 },
      ...meters.map(({ id }, i) => ({ ...NODE, peer: id, net: 'lmn' as const, x: 10, y: rowY(i) })),
      ...han.map((peer, i) => ({ ...NODE, peer, net: 'han' as const, x: 236, y: rowY(i) })),
    ],
    wires: [
      ...WAN_LINKS.map(([peer, link, text], i): WirePlan => {
        const label = { text, transform: `translate(${wanX(i) - 5} 192) rotate(-90)` };
        return { peer, link, net: 'wan', path: `M${wanX(i)} ${top}V118`, label };
      }),
      ...meters.map(({ id, link }, i): WirePlan => {
        return { peer: id, link, net: 'lmn', path: `M${187 + i * 3} ${bottom}V${rowY(i) + 32}H174` };
      }),
      ...han.map((peer, i): WirePlan => {
        return { peer, link: hanLink(peer), net: 'han', path: `M${223 - i * 4} ${bottom}V${rowY(i) + 32}H236` };
      }),
    ],
  };
}

function hanLink(peer: string): string {
  return peer === 'cls' ? 'socks' : peer;
}
