export const LAYERS = ['link', 'address', 'key', 'mac', 'counter', 'tls', 'registers', 'timing'] as const;
export type Layer = (typeof LAYERS)[number];

interface Cause {
  readonly layer: Layer;
  readonly rule: string;
  readonly mend: string;
}

const COUNTER_RULE = 'The counter rises with every message, and a gateway refuses any that is not above the last.';
const MODE_RULE = 'A gateway takes only OMS security mode 7: AES-128-CBC under a derived key, with a MAC.';
const KEY_RULE = 'Meter and gateway hold the same 16 bytes, and use them in the order in which they are printed.';
const REGISTER_RULE = 'A register that counts consumption never falls.';

/** Every cause that the bench can name. Its code is `pair.` and the name. */
export const CAUSES = {
  silent: {
    layer: 'link',
    rule: 'A wireless meter sends by itself; a wired one answers the broadcast that hands out addresses.',
    mend: 'Check power, cable and baud rate, or the receiver and its radio mode. Allow more time with --wait.',
  },
  'bad-crc': {
    layer: 'link',
    rule: 'wM-Bus uses CRC 3D65, inverted, high byte first. HDLC uses CRC-16/X-25, low byte first.',
    mend: 'If every frame fails, check the polynomial, the byte order and the range. If only some do, check the signal.',
  },
  'crcs-left-in': {
    layer: 'link',
    rule: 'A gateway takes a telegram from the L field on, without the link CRCs.',
    mend: 'Strip the CRCs in the receiver. If your receiver keeps them and the gateway is told so, pass --crc a or --crc b.',
  },
  malformed: {
    layer: 'link',
    rule: 'A frame follows EN 13757-4 on the radio, and HDLC frame type 3 on the wire.',
    mend: 'Pass the bytes to smgw decode wmbus or smgw decode hdlc, which explain them field by field.',
  },
  'already-decrypted': {
    layer: 'link',
    rule: 'A gateway takes a telegram as it was sent, since the MAC covers the encrypted bytes.',
    mend: 'Give the receiver no key for this meter. wmbusmeters logs decrypted telegrams when it has one.',
  },
  'unknown-id': {
    layer: 'address',
    rule: 'The sector, maker, version and serial number on the wire are those printed on the meter.',
    mend: 'Compare --id with the ids that were heard.',
  },
  'reversed-id': {
    layer: 'address',
    rule: 'wM-Bus sends the serial number in BCD, low byte first, and derives keys from it as sent. SML sends it in binary, high byte first.',
    mend: 'Reverse the four bytes of the serial number.',
  },
  'address-refused': {
    layer: 'address',
    rule: 'A meter claims one free address in its slot, and takes links on it.',
    mend: 'Check the order of the address bytes and the selectors; --bus takes other ones.',
  },
  'wrong-key': {
    layer: 'key',
    rule: KEY_RULE,
    mend: 'Compare --key with the key in the meter. A key of another meter of the batch is the usual slip.',
  },
  'reversed-key': { layer: 'key', rule: KEY_RULE, mend: 'Load the key with its first printed byte first.' },
  'mode-5': { layer: 'key', rule: MODE_RULE, mend: 'Switch the meter to OMS security profile B.' },
  unencrypted: { layer: 'key', rule: MODE_RULE, mend: 'Turn encryption on, with OMS security profile B.' },
  'wrong-mode': {
    layer: 'key',
    rule: MODE_RULE,
    mend: 'Set the mode in the configuration word to 7, and add the AFL.',
  },
  'wrong-derivation': {
    layer: 'key',
    rule: 'A meter derives its keys with the constants 00 to encrypt and 01 for the MAC. 10 and 11 are for the gateway.',
    mend: 'Correct the first byte of the derivation input.',
  },
  'wrong-mac-range': {
    layer: 'mac',
    rule: 'The MAC covers MCL, the counter and all from the transport CI on, encrypted; KI and ML too where present.',
    mend: 'Feed the CMAC exactly those bytes, and send the first eight of the result.',
  },
  'wrong-mac': {
    layer: 'mac',
    rule: 'The MAC is the first eight bytes of the AES-CMAC under the key derived with the constant 01.',
    mend: 'Reproduce the example in OMS volume 2, annex N.2.3, step by step.',
  },
  'stuck-counter': { layer: 'counter', rule: COUNTER_RULE, mend: 'Raise the counter before each message is built.' },
  'reset-counter': {
    layer: 'counter',
    rule: COUNTER_RULE,
    mend: 'Keep the counter in memory that survives a restart.',
  },
  'already-paired': {
    layer: 'tls',
    rule: 'A meter is paired with one gateway at a time.',
    mend: 'Pass --unpair to make it forget that gateway, which must then pair it again.',
  },
  'pairing-refused': {
    layer: 'tls',
    rule: 'A meter answers each SYM message, and takes the certificates that come under its key.',
    mend: 'Compare the messages with the layout in the manual of the wired bus.',
  },
  handshake: {
    layer: 'tls',
    rule: 'The meter is a TLS 1.2 server with ECDHE-ECDSA and AES, and shows the certificate that it got in pairing.',
    mend: "Check its suites and curves, and that it trusts the gateway's certificate from the pairing.",
  },
  'readable-in-clear': {
    layer: 'tls',
    rule: 'A paired meter gives its registers only inside TLS.',
    mend: 'On the plain channel, answer with the identity alone.',
  },
  'bad-records': {
    layer: 'registers',
    rule: 'Values are EN 13757-3 records or SML entries, and one of them is an energy or volume register.',
    mend: 'Pass the bytes to smgw decode wmbus or smgw decode sml, which explain them field by field.',
  },
  tampering: {
    layer: 'registers',
    rule: 'Values of a meter that reports tampering or an alarm are not used for billing.',
    mend: 'Close the cover, take magnets away, and clear the flag.',
  },
  'fatal-error': {
    layer: 'registers',
    rule: 'A fatal error goes into the calibration log, and the values are not used for billing.',
    mend: "Read the meter's error memory. In the field it would be replaced.",
  },
  rollover: {
    layer: 'registers',
    rule: REGISTER_RULE,
    mend: "Give the register enough digits for the meter's whole life, or a coarser unit.",
  },
  'falling-register': {
    layer: 'registers',
    rule: REGISTER_RULE,
    mend: 'Keep the register across restarts, and count export in a register of its own.',
  },
  late: {
    layer: 'timing',
    rule: 'A wireless meter keeps its interval; a wired one answers before the master asks again.',
    mend: 'Prepare the frame ahead, or answer a poll at once and send the data at the next.',
  },
  lost: {
    layer: 'timing',
    rule: 'Each telegram raises the access number by one, and each poll gets an answer.',
    mend: 'Check the signal, or the wiring and its termination.',
  },
  doubled: {
    layer: 'timing',
    rule: 'Each frame is sent once. A gateway refuses a second copy of a telegram as a replay.',
    mend: 'Look for a repeater, a second receiver on the same feed, or a retry without a cause.',
  },
  restart: {
    layer: 'timing',
    rule: 'A meter stays up. After a restart it has missed readings, and a wired one needs a new TLS session.',
    mend: 'Look at its power supply and its watchdog.',
  },
} as const satisfies Record<string, Cause>;

export type CauseName = keyof typeof CAUSES;
