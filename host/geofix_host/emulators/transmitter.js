// The sending half of the RP2040's UART, in which each byte takes its time. rp2040js has none: it
// sends at once, and holds the transmit interrupt high for ever, which hangs machine.UART().
'use strict';

const DATA = 0x00;
const FLAGS = 0x18;
const BUSY = 1 << 3;
const FIFO_FULL = 1 << 5;
const FIFO_EMPTY = 1 << 7;
const INTERRUPT = 1 << 5;
const FIFO_BYTES = 32;
const INTERRUPT_AT_BYTES = 4; // the level that MicroPython asks for
const BITS_A_BYTE = 10;

// Calls `onByte` as each stop bit ends. Returns a function that drops what is still to be sent.
function addTransmitter(mcu, uart, onByte) {
  let bytes = []; // the one on the wire, and then the FIFO
  const inFifo = () => Math.max(bytes.length - 1, 0);
  const startByte = () => byteDone.schedule((BITS_A_BYTE * 1e9) / uart.baudRate);
  const byteDone = mcu.clock.createAlarm(() => {
    onByte(bytes.shift());
    if (bytes.length) startByte();
    if (inFifo() === INTERRUPT_AT_BYTES || !bytes.length) uart.interruptStatus |= INTERRUPT;
    uart.checkInterrupts();
  });
  uart.checkInterrupts = () => mcu.setInterrupt(uart.irq, !!(uart.interruptStatus & uart.interruptMask));

  const read = uart.readUint32.bind(uart);
  uart.readUint32 = (offset) => {
    if (offset !== FLAGS) return read(offset);
    const fifo = inFifo() === FIFO_BYTES ? FIFO_FULL : inFifo() ? 0 : FIFO_EMPTY;
    return (read(offset) & ~FIFO_EMPTY) | fifo | (bytes.length ? BUSY : 0);
  };
  const write = uart.writeUint32.bind(uart);
  uart.writeUint32 = (offset, value) => {
    if (offset !== DATA) return write(offset, value);
    if (inFifo() < FIFO_BYTES && bytes.push(value & 0xff) === 1) startByte();
  };
  return () => {
    bytes = [];
    byteDone.cancel();
  };
}

module.exports = { addTransmitter };
