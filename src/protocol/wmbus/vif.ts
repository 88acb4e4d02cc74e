/** What a value information field says about its value (EN 13757-3). */
export interface ValueInformation {
  readonly quantity: string;
  readonly unit: string | null;
  /** The power of ten from the number sent to `unit`. */
  readonly scaler: number;
  readonly reading: 'signed' | 'unsigned' | 'date' | 'opaque' | 'profile';
}

type Row = readonly [code: number, information: ValueInformation];

/** `count` codes in a row, each ten times the one before. */
function decades(first: number, count: number, quantity: string, unit: string | null, scaler: number): Row[] {
  return Array.from({ length: count }, (_, n) => [
    first + n,
    { quantity, unit, scaler: scaler + n, reading: 'signed' },
  ]);
}

function durations(first: number, quantity: string, units: readonly string[]): Row[] {
  return units.map((unit, n) => [first + n, { quantity, unit, scaler: 0, reading: 'signed' }]);
}

/** Codes in a row that have no unit. */
function named(first: number, reading: ValueInformation['reading'], ...quantities: string[]): Row[] {
  return quantities.map((quantity, n) => [first + n, { quantity, unit: null, scaler: 0, reading }]);
}

export const SECONDS_TO_DAYS: readonly string[] = ['s', 'min', 'h', 'd'];
const HOURS_TO_YEARS = ['h', 'd', 'month', 'year'];
const SECONDS_TO_YEARS = [...SECONDS_TO_DAYS, 'month', 'year'];

export const PRIMARY_VIFS: ReadonlyMap<number, ValueInformation> = new Map([
  ...decades(0x00, 8, 'energy', 'Wh', -3),
  ...decades(0x08, 8, 'energy', 'J', 0),
  ...decades(0x10, 8, 'volume', 'm3', -6),
  ...decades(0x18, 8, 'mass', 'kg', -3),
  ...durations(0x20, 'on_time', SECONDS_TO_DAYS),
  ...durations(0x24, 'operating_time', SECONDS_TO_DAYS),
  ...decades(0x28, 8, 'power', 'W', -3),
  ...decades(0x30, 8, 'power', 'J/h', 0),
  ...decades(0x38, 8, 'volume_flow', 'm3/h', -6),
  ...decades(0x40, 8, 'volume_flow', 'm3/min', -7),
  ...decades(0x48, 8, 'volume_flow', 'm3/s', -9),
  ...decades(0x50, 8, 'mass_flow', 'kg/h', -3),
  ...decades(0x58, 4, 'flow_temperature', 'degC', -3),
  ...decades(0x5c, 4, 'return_temperature', 'degC', -3),
  ...decades(0x60, 4, 'temperature_difference', 'K', -3),
  ...decades(0x64, 4, 'external_temperature', 'degC', -3),
  ...decades(0x68, 4, 'pressure', 'bar', -3),
  ...named(0x6c, 'date', 'date', 'date_time'),
  ...named(0x6e, 'signed', 'hca_units'),
  ...durations(0x70, 'averaging_duration', SECONDS_TO_DAYS),
  ...durations(0x74, 'actuality_duration', SECONDS_TO_DAYS),
  ...named(0x78, 'unsigned', 'fabrication_no', 'enhanced_identification', 'bus_address'),
  ...named(0x7c, 'signed', 'plain_text'),
  ...named(0x7e, 'opaque', 'any', 'manufacturer_specific'),
]);

/** The codes after VIF FB. */
export const FB_VIFS: ReadonlyMap<number, ValueInformation> = new Map([
  ...decades(0x00, 2, 'energy', 'Wh', 5),
  ...decades(0x02, 2, 'reactive_energy', 'varh', 3),
  ...decades(0x04, 2, 'apparent_energy', 'VAh', 3),
  ...decades(0x08, 2, 'energy', 'J', 8),
  ...decades(0x0c, 4, 'energy', 'cal', 5),
  ...decades(0x10, 2, 'volume', 'm3', 2),
  ...decades(0x14, 4, 'reactive_power', 'var', 0),
  ...decades(0x18, 2, 'mass', 'kg', 5),
  ...decades(0x1a, 2, 'relative_humidity', '%', -1),
  ...decades(0x20, 1, 'volume', 'ft3', 0),
  ...decades(0x21, 1, 'volume', 'ft3', -1),
  ...decades(0x22, 2, 'volume', 'USgal', -1),
  ...decades(0x24, 1, 'volume_flow', 'USgal/min', -3),
  ...decades(0x25, 1, 'volume_flow', 'USgal/min', 0),
  ...decades(0x26, 1, 'volume_flow', 'USgal/h', 0),
  ...decades(0x28, 2, 'power', 'W', 5),
  ...decades(0x2a, 1, 'phase_voltage_to_voltage', 'deg', -1),
  ...decades(0x2b, 1, 'phase_voltage_to_current', 'deg', -1),
  ...decades(0x2c, 4, 'frequency', 'Hz', -3),
  ...decades(0x30, 2, 'power', 'J/h', 8),
  ...decades(0x34, 4, 'apparent_power', 'VA', 0),
  ...decades(0x58, 4, 'flow_temperature', 'degF', -3),
  ...decades(0x5c, 4, 'return_temperature', 'degF', -3),
  ...decades(0x60, 4, 'temperature_difference', 'degF', -3),
  ...decades(0x64, 4, 'external_temperature', 'degF', -3),
  ...decades(0x70, 4, 'temperature_limit', 'degF', -3),
  ...decades(0x74, 4, 'temperature_limit', 'degC', -3),
  ...decades(0x78, 8, 'cumulated_maximum_power', 'W', -3),
]);

/** The codes after VIF FD. */
export const FD_VIFS: ReadonlyMap<number, ValueInformation> = new Map([
  ...decades(0x00, 4, 'credit', 'currency', -3),
  ...decades(0x04, 4, 'debit', 'currency', -3),
  ...named(0x08, 'unsigned', 'access_number', 'device_type', 'manufacturer', 'parameter_set', 'model_version'),
  ...named(0x0d, 'unsigned', 'hardware_version', 'firmware_version', 'software_version', 'location', 'customer'),
  ...named(0x12, 'unsigned', 'access_code_user', 'access_code_operator', 'access_code_system', 'access_code_developer'),
  ...named(0x16, 'unsigned', 'password', 'error_flags', 'error_mask'),
  ...named(0x19, 'opaque', 'security_key'),
  ...named(0x1a, 'unsigned', 'digital_output', 'digital_input', 'baud_rate', 'response_delay', 'retry'),
  ...named(0x1f, 'unsigned', 'remote_control', 'first_storage_number', 'last_storage_number', 'storage_block_size'),
  ...named(0x23, 'unsigned', 'tariff_descriptor'),
  ...durations(0x24, 'storage_interval', SECONDS_TO_YEARS),
  ...named(0x2a, 'opaque', 'operator_specific'),
  ...durations(0x2b, 'time_point', ['s']),
  ...durations(0x2c, 'duration_since_readout', SECONDS_TO_DAYS),
  ...named(0x30, 'date', 'tariff_start'),
  ...durations(0x31, 'tariff_duration', SECONDS_TO_DAYS.slice(1)),
  ...durations(0x34, 'tariff_period', SECONDS_TO_YEARS),
  ...named(0x3a, 'unsigned', 'dimensionless'),
  ...named(0x3b, 'opaque', 'wmbus_container'),
  ...durations(0x3c, 'transmission_period', SECONDS_TO_DAYS),
  ...decades(0x40, 16, 'voltage', 'V', -9),
  ...decades(0x50, 16, 'current', 'A', -12),
  ...named(0x60, 'unsigned', 'reset_counter', 'cumulation_counter', 'control_signal', 'day_of_week', 'week_number'),
  ...named(0x65, 'unsigned', 'day_change', 'parameter_activation', 'supplier_information'),
  ...durations(0x68, 'duration_since_cumulation', HOURS_TO_YEARS),
  ...durations(0x6c, 'battery_operating_time', HOURS_TO_YEARS),
  ...named(0x70, 'date', 'battery_change'),
  ...decades(0x71, 1, 'rf_level', 'dBm', 0),
  ...named(0x72, 'opaque', 'daylight_saving', 'listening_window'),
  ...durations(0x74, 'remaining_battery', ['d']),
  ...named(0x75, 'unsigned', 'meter_stops'),
  ...named(0x76, 'opaque', 'manufacturer_container'),
]);

/** The codes after VIF FD FD. */
export const FD_FD_VIFS: ReadonlyMap<number, ValueInformation> = new Map([
  ...named(0x00, 'unsigned', 'selected_application'),
  ...durations(0x02, 'remaining_battery', ['month', 'year']),
]);

export const RESERVED_VIF: ValueInformation = { quantity: 'other', unit: null, scaler: 0, reading: 'opaque' };
