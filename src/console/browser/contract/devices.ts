import type { Refusal, Values } from './common.ts';

export interface CampaignView {
  readonly id: number;
  readonly created: string;
  readonly version?: string;
  readonly activation?: string;
  readonly devices: readonly {
    readonly device: string;
    readonly state: string;
    readonly open: boolean;
    readonly failure?: Refusal;
  }[];
}

export interface DeviceView {
  readonly device: string;
  readonly kind: string;
  readonly model: string;
  readonly version: string;
  readonly status: string;
  /** The step that takes it towards being commissioned. */
  readonly next?: string;
}

/** An image of the test set or of an exercise by its `name`, or a file in base64. */
export type ImageChoice = { readonly device: string; readonly name?: string; readonly file?: string };

export interface FirmwareCalls {
  'firmware.read'(input: { device: string }): { readonly version: string };
  /** The paths of the images that came with an exercise. */
  'firmware.handouts'(): readonly string[];
  'firmware.products'(): readonly Readonly<Record<'hash' | 'model' | 'version' | 'creator' | 'standing', string>>[];
  'firmware.standing'(input: { hash: string; standing: string }): void;
  'firmware.campaigns'(): readonly CampaignView[];
  'firmware.certify'(input: ImageChoice): { readonly version: string; readonly creator: string };
  'firmware.send'(input: ImageChoice & { unchecked: boolean }): { readonly id: number };
  'firmware.activate'(input: { id: number }): void;
  'firmware.cancel'(input: { id: number }): void;
}

export interface InventoryCalls {
  'inventory.list'(): {
    readonly devices: readonly DeviceView[];
    readonly duties: readonly Readonly<{ device: string; duty: string; due: string; overdue: boolean; step: string }>[];
  };
  /** `undefined` where the gateway left the factory personalised. */
  'inventory.delivery'(): readonly { readonly device: string; readonly installCode?: string }[] | undefined;
  'inventory.notify'(): {
    readonly accepted: readonly string[];
    readonly refused: readonly (Refusal & { device: string })[];
  };
  'inventory.step'(input: Values): DeviceView;
}
