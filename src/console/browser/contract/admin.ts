import type { Id, LogLine, Refusal, Values } from './common.ts';

export interface ProfileName {
  readonly kind: string;
  readonly id: string;
  readonly name?: string;
}

export interface Changes {
  readonly changes: readonly (ProfileName & { readonly change: 'installed' | 'changed' | 'removed' })[];
}

export interface CertificateView {
  /** `gateway`, or the kind of the profile whose id `holder` is. */
  readonly role: string;
  readonly holder: string;
  readonly purpose: string;
  readonly subject: string;
  readonly notBefore: number;
  readonly notAfter: number;
}

export interface AdminCalls {
  'admin.wake'(): { readonly wasOpen: boolean };
  'admin.status'(): {
    readonly state: 'operational' | 'secure';
    readonly causes: readonly string[];
    readonly firmware: string;
    readonly time: string;
    readonly timeValid: boolean;
  };
  'admin.self-test'(): { readonly checks: readonly { name: string; passed: boolean; detail?: string }[] };
  'admin.restart'(): unknown;
  'admin.channels'(): {
    readonly channels: readonly Record<'profile' | 'cls' | 'emt' | 'scenario' | 'since', string>[];
  };
  'admin.open-channel'(input: Values): unknown;
  'admin.close-channel'(input: Values): { readonly closed: number };
  'admin.profiles'(): { readonly profiles: readonly ProfileName[] };
  'admin.profiles-of'(input: { kind: string }): readonly Values[];
  'admin.profile-text'(input: ProfileName): string;
  'admin.templates'(): readonly { readonly name: string; readonly text: string }[];
  'admin.validate'(input: { text: string }): { readonly profiles: readonly ProfileName[]; readonly refusal?: Refusal };
  'admin.apply'(input: { text: string }): Changes;
  'admin.install'(input: Values): Changes;
  'admin.delete'(input: ProfileName): unknown;
  'admin.pair'(input: Values): Changes;
  'admin.unpair'(input: Id): Changes;
  'admin.bus'(): { readonly meters: readonly { meterId: string; state: string; cause?: string }[] };
  'admin.read-meter'(input: { meterId: string }): { readonly registers: readonly string[] };
  'admin.clear-tampering'(input: { meterId: string }): unknown;
  'admin.renew-pairing'(input: { meterId: string }): unknown;
  'admin.certificates'(): readonly CertificateView[];
  'admin.renew'(input: { purposes: readonly string[] }): void;
  'admin.log'(input: Values): {
    readonly records: readonly LogLine[];
    readonly matching: number;
    readonly read: number;
  };
  'admin.alarms'(): readonly { readonly number: number; readonly record: LogLine }[];
}
