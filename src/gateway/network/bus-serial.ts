import { Duplex } from 'node:stream';
import { causeOf, InputError } from '../../base/rejection.ts';

/** Opens a serial device at 8N1. Like a TCP connection, the line already has an `error` listener; watch `close`. */
export async function openSerialLine(device: string, baudRate: number): Promise<Duplex> {
  const { SerialPort } = await import('serialport').catch((cause: unknown) => {
    const message = 'a serial device needs the optional package serialport. Install it with: npm install serialport';
    throw new InputError('serial.unavailable', message, { cause });
  });
  const port = new SerialPort({ path: device, baudRate, autoOpen: false });
  await new Promise<void>((resolve, reject) =>
    port.open((error) => {
      if (error) reject(new InputError('serial.open', `cannot open ${device}: ${causeOf(error)}`));
      else resolve();
    }),
  );
  // Destroying a SerialPort leaves its device open, hence the stream around it.
  const line = new Duplex({
    read: () => {},
    write: (chunk: Buffer, _encoding, done) => void port.write(chunk, done),
    destroy: (error, done) => (port.isOpen ? port.close(() => done(error)) : done(error)),
  });
  const hangUp = (): void => void line.destroy();
  port.on('data', (chunk: Buffer) => line.push(chunk));
  port.on('error', hangUp).on('close', hangUp);
  return line.on('error', () => {});
}
