import Sqlite from 'better-sqlite3';
import { Rejection } from '../../base/rejection.ts';

export const STORED_DATA = ['system-log', 'consumer-log', 'calibration-log', 'meter-data', 'configuration'] as const;
export type StoredData = (typeof STORED_DATA)[number];

/** Each kind's rows in the store. The administrator's profile is spared, or nobody could be told. */
const ROWS: Readonly<Record<StoredData, string>> = {
  'system-log': "space = 'log/system'",
  'consumer-log': "space GLOB 'log/consumer/*'",
  'calibration-log': "space = 'log/calibration'",
  'meter-data': "space GLOB 'metering/*/*'",
  configuration: "space = 'profiles' AND key NOT GLOB 'administrator/*'",
};

/** Flips one bit of the newest record of that kind, behind the gateway's back. Says which record it was. */
export function flipBit(storeFile: string, data: StoredData): string {
  const database = new Sqlite(storeFile, { fileMustExist: true });
  try {
    const row = database
      .prepare<[], { serial: number; space: string; key: string | number; body: Buffer }>(
        `SELECT * FROM records WHERE ${ROWS[data]} ORDER BY serial DESC LIMIT 1`,
      )
      .get();
    if (!row) throw new Rejection('bench.no-data', `the gateway has stored no ${data.replace('-', ' ')} yet`);
    row.body.writeUInt8(row.body.readUInt8(0) ^ 1);
    database.prepare('UPDATE records SET body = ? WHERE serial = ?').run(row.body, row.serial);
    return `record ${row.key} of ${row.space}`;
  } finally {
    database.close();
  }
}
