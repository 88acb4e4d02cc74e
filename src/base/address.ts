import { InputError } from './rejection.ts';

export const LOOPBACK = '127.0.0.1';

/** For a listener, port 0 means any free port. */
export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Reads `127.0.0.1:7100`, `[::1]:7100`, `name:7100`, or a bare port on loopback. */
export function parseAddress(text: string): Address {
  const match = /^(?:(?:\[([0-9a-f:.]+)\]|([a-z0-9][a-z0-9.-]*)):)?(\d{1,5})$/i.exec(text.trim());
  if (!match || Number(match[3]) > 65_535) {
    const allowed = 'write it like 127.0.0.1:7100 or [::1]:7100, with a port up to 65535';
    throw new InputError('address.invalid', `"${text}" is not an address: ${allowed}`);
  }
  return { host: (match[1] ?? match[2] ?? LOOPBACK).toLowerCase(), port: Number(match[3]) };
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
