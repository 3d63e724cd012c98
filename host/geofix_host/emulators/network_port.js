// The register through which the board's `network` and `socket` call the host. The board writes the
// address of a request, and stands still until the host answers, so a call takes none of its time.
// onboard/wifi/chip.py is one end, and network/chip.py the other.
'use strict';

const PORT = 0x30000; // 0x30000000, where an RP2040 has nothing
const REQUEST_WORDS = 5;
const MOST_BYTES = 8192; // more than a socket takes or gives in one call
const WFE = 0xbf20;
const POLL_AGAIN_NS = 10e6;

// Calls `onCall` with each request. Returns a function that takes the answer.
function addNetworkPort(mcu, onCall) {
  const { core } = mcu;
  let request, buffer;
  const bytesAt = (address, size) => Buffer.from(Array.from({ length: size }, (_, i) => mcu.readUint8(address + i)));
  const textAt = (address) => {
    let size = 0;
    while (mcu.readUint8(address + size)) size++;
    return bytesAt(address, size).toString();
  };
  // select.poll sleeps until an event, which on a Pico W the radio supplies.
  const wake = mcu.clock.createAlarm(() => {
    if (core.waiting && mcu.readUint16(core.PC - 2) === WFE) core.waiting = false;
    else core.eventRegistered = true;
  });

  mcu.peripherals[PORT] = {
    readUint32: () => 0,
    writeUint32Atomic(_, address) {
      const words = Array.from({ length: REQUEST_WORDS }, (_, i) => mcu.readUint32(address + 4 * i) | 0);
      const [nameAt, handle, number, bufferAt, size] = words;
      const name = textAt(nameAt);
      [request, buffer] = [address, bufferAt];
      if (name === 'poll') wake.schedule(POLL_AGAIN_NS);
      onCall({ name, handle, number, data: bytesAt(buffer, Math.min(size, MOST_BYTES)).toString('hex') });
    },
  };
  return (result, data) => {
    mcu.writeUint32(request, result);
    Buffer.from(data, 'hex').forEach((byte, i) => mcu.writeUint8(buffer + i, byte));
  };
}

module.exports = { addNetworkPort };
