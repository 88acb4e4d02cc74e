import { z } from 'zod';
import { identifier } from '../profiles/fields.ts';
import { attribute, managementObject, method, type OperationOf } from './operation.ts';

const PROXY = managementObject(30);

const nothing = z.strictObject({});
const choice = z.strictObject({ profile: identifier });
const channel = z.object({
  profile: z.string(),
  cls: z.string(),
  emt: z.string(),
  scenario: z.string(),
  since: z.string(),
});
const channels = z.object({ channels: z.array(channel) });
const closed = z.object({ closed: z.number() });

export type ChannelStatus = z.output<typeof channel>;

export const listChannels: OperationOf<typeof nothing, typeof channels> = {
  name: 'channel.list',
  summary: 'The CLS channels that are open',
  verb: 'GET',
  path: attribute(PROXY, 2),
  input: nothing,
  output: channels,
  object: 'control-channel',
  inSecureState: false,
};

export const connectChannel: OperationOf<typeof choice, typeof channel> = {
  name: 'channel.open',
  summary: 'Opens the channel of a proxy profile that allows HKS4',
  verb: 'POST',
  path: method(PROXY, 1),
  input: choice,
  output: channel,
  object: 'control-channel',
  inSecureState: false,
};

export const disconnectChannels: OperationOf<typeof choice, typeof closed> = {
  name: 'channel.close',
  summary: "Closes a proxy profile's channels",
  verb: 'POST',
  path: method(PROXY, 2),
  input: choice,
  output: closed,
  object: 'control-channel',
  inSecureState: false,
};
