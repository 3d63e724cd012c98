// What rp2040js's USB host lacks for the first words of main.py to be heard. MicroPython keeps only
// 256 bytes until the host has connected, and sends them after it has counted some frames.
'use strict';

const FRAME_NUMBER = 0x48;
const FRAME_INTERRUPT = 1 << 17;
const FRAME_NS = 1e6;
const RESET_NS = 1e3; // in place of 10 ms

function connectPromptly(mcu) {
  const usb = mcu.usbCtrl;
  usb.resetDevice = () => usb.resetAlarm.schedule(RESET_NS);

  const isCounting = () => usb.intEnable & FRAME_INTERRUPT;
  const frame = mcu.clock.createAlarm(() => {
    if (!isCounting()) return;
    usb.intRaw |= FRAME_INTERRUPT;
    usb.checkInterrupts();
    frame.schedule(FRAME_NS);
  });
  const write = usb.writeUint32.bind(usb);
  usb.writeUint32 = (offset, value) => {
    const wasCounting = isCounting();
    write(offset, value);
    if (isCounting() && !wasCounting) frame.schedule(FRAME_NS);
  };
  const read = usb.readUint32.bind(usb);
  usb.readUint32 = (offset) => {
    if (offset === FRAME_NUMBER) {
      usb.intRaw &= ~FRAME_INTERRUPT;
      usb.checkInterrupts();
    }
    return read(offset);
  };
}

module.exports = { connectPromptly };
