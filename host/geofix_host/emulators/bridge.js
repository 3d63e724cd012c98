// Runs rp2040js and wires it to the host: the USB console to a loopback socket, and the UART, I2C,
// pins, flash and network to JSON lines on standard input and output. pico.py is the other end.
'use strict';
const fs = require('fs');
const net = require('net');
const readline = require('readline');

const config = JSON.parse(process.argv[2]);
const { GPIOPinState, RP2040, USBCDC } = require(config.rp2040js);
const { addNetworkPort } = require('./network_port.js');
const { addTransmitter } = require('./transmitter.js');
const { connectPromptly } = require('./usb_host.js');

const CYCLE_NS = 8;
const FLASH_END = 0x11000000; // the ROM lies below the flash
const RAM = 0x20000000;
const UART_CONTROL = 0x30;
const MOST_QUEUED = 4096; // past this a receiver drops what its line cannot carry
const PRINTED_BYTES_KEPT = 8192;
const ANSWER_NS = 10e6;
const IDLE_NS = 1e6; // a step of the clock while nothing is due
const WATCHDOG = 0x40058;
const FORCED = 2; // the watchdog's reason, when the firmware asked for the reset
const RING_OSCILLATOR = 0x40060;
const WAKING_NS = 2e6;
const RESETS = 0x4000c;
const RESET_UART0 = 1 << 22; // and the next bit is UART 1
const USB_IN_CONTROL = 0x80;

const send = (message) => process.stdout.write(JSON.stringify(message) + '\n');
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const wallNs = () => performance.now() * 1e6;

let mcu, cdc, romErase, romProgram;
let client = null;
let toBoard = Buffer.alloc(0);
let fromBoard = [];
let lastPrinted = Buffer.alloc(0); // kept whether or not anybody is listening
let uartSent = [[], []];
let pulses = []; // how often each pin has been driven high
// What is queued for each UART. The last is a receiver's, whose UART is settled as each byte goes.
const lines = [0, 1, null].map((uart) => ({ uart, bursts: [], alarm: null }));
let i2cAddresses = config.i2cAddresses;
let heldUsbWrite = null;
let hostReads = true;
let resetWanted = false;
let wokeNs = -Infinity;
let keepConsole = false;
let lastOpened = 0; // the UART that a receiver is wired to, unless the host names one
let wiredUart = null;
const sentAtBaud = [0, 0];
let bootedNs = 0; // the board's own clock starts again at each boot, and the host's runs on
let held = false; // until the host's simulated receiver has caught up
let busyNs = 0;
let waits = []; // requests that wait on emulated time
let waitAlarm = null;
let racing = false; // idle time passes at once
let networkCalls = 0;
let awaitedCall = null; // the board stands still until the host has answered it
let answerCall = null;
let pause = null; // between two turns of the loop

const now = () => bootedNs + mcu.clock.nanos;

function boot(flash, watchdog) {
  bootedNs = mcu ? now() : 0;
  mcu = new RP2040();
  const ignore = () => {};
  mcu.logger = { debug: ignore, info: ignore, warn: ignore, error: (_, text) => crash(text) };
  mcu.onBreak = () => crash('the firmware hit a breakpoint');
  const rom = new Uint8Array(fs.readFileSync(config.rom));
  mcu.loadBootrom(new Uint32Array(rom.buffer));
  mcu.flash.set(flash);
  romErase = romFunction('RE');
  romProgram = romFunction('RP');
  mcu.peripherals[WATCHDOG].onWatchdogTrigger = () => {
    mcu.peripherals[WATCHDOG].alarm.enable = false; // or it would fire for ever
    resetWanted = true;
  };
  if (watchdog) {
    mcu.peripherals[WATCHDOG].reason = watchdog.reason;
    mcu.peripherals[WATCHDOG].scratchData.set(watchdog.scratchData);
  }
  wireWrites();
  wireWaking();
  wireConsole();
  wireNetwork();
  mcu.uart.forEach(wireUart);
  mcu.i2c.forEach(wireI2c);
  for (let pin = 0; pin < mcu.gpio.length; pin += 2) wireSoftI2c(mcu.gpio[pin], mcu.gpio[pin + 1]);
  mcu.gpio.forEach((pin) => pin.setInputValue(true)); // buttons rest high
  mcu.gpio.forEach(countPulses);
  for (const line of lines) {
    line.alarm = mcu.clock.createAlarm(() => feedUart(line));
    line.alarm.schedule(1e6);
  }
  waitAlarm = mcu.clock.createAlarm(endWaits);
  endWaits();
  mcu.core.PC = 0x10000000;
}

function reboot(watchdog) {
  resetWanted = false;
  if (!keepConsole) client?.destroy(); // as a USB port vanishes
  toBoard = Buffer.alloc(0);
  heldUsbWrite = null;
  awaitedCall = null;
  const fromDeepSleep = watchdog?.reason === FORCED && now() - wokeNs < WAKING_NS;
  send({ event: 'reboot', fromDeepSleep });
  boot(mcu.flash, watchdog);
}

function endWaits() {
  const over = waits.filter((wait) => wait.ns <= now());
  waits = waits.filter((wait) => wait.ns > now());
  racing = waits.some((wait) => wait.races);
  if (waits.length) waitAlarm.schedule(Math.min(...waits.map((wait) => wait.ns)) - now() + 1);
  if (over.length) passOn();
  for (const wait of over) {
    held ||= wait.holds;
    wait.reply(clocks());
  }
}

function hasten(event, afterNs) {
  const sooner = waits.filter((wait) => wait.endsAt === event && wait.ns > now() + afterNs);
  sooner.forEach((wait) => (wait.ns = now() + afterNs));
  if (sooner.length) waitAlarm.schedule(1);
}

function crash(reason) {
  process.stderr.write(`The emulated Pico crashed: ${reason}\n`);
  process.exit(1);
}

function romFunction(code) {
  const wanted = code.charCodeAt(0) | (code.charCodeAt(1) << 8);
  let entry = mcu.readUint16(0x14);
  while (mcu.readUint16(entry) !== wanted) entry += 4;
  return mcu.readUint16(entry + 2) & ~1;
}

// rp2040js has no flash controller, so the boot ROM's erase and program calls are served here.
function writeFlash(erase) {
  const [offset, second, third] = mcu.core.registers;
  const size = erase ? second : third;
  for (let i = 0; i < size; i++) {
    mcu.flash[offset + i] = erase ? 0xff : mcu.flash[offset + i] & mcu.readUint8(second + i);
  }
  const data = hex(mcu.flash.subarray(offset, offset + size));
  send({ event: 'flash', ns: now(), offset, data });
  mcu.core.PC = mcu.core.LR & ~1;
}

// rp2040js looks for a peripheral before it tries RAM, which is where nearly all writes go.
// It also lets a store change the ROM or the flash, where a real chip ignores it.
function wireWrites() {
  const { sramView } = mcu;
  const end = RAM + mcu.sram.length - 3;
  const anywhere = mcu.writeUint32.bind(mcu);
  mcu.writeUint32 = (address, value) => {
    if (address >= RAM && address < end) sramView.setUint32(address - RAM, value, true);
    else if (address >>> 0 >= FLASH_END) anywhere(address, value);
  };
}

// MicroPython's deepsleep is a lightsleep and then a reset. A lightsleep ends by starting this oscillator.
function wireWaking() {
  mcu.peripherals[RING_OSCILLATOR].writeUint32 = () => (wokeNs = now());
}

function wireConsole() {
  const usb = mcu.usbCtrl;
  cdc = new USBCDC(usb);
  connectPromptly(mcu);
  cdc.onSerialData = (bytes) => {
    fromBoard.push(Buffer.from(bytes));
    hasten('print', ANSWER_NS);
  };
  const transfer = usb.DPRAMUpdated.bind(usb);
  usb.DPRAMUpdated = (offset, value) => {
    if (hostReads || offset !== USB_IN_CONTROL + 8 * cdc.inEndpoint) transfer(offset, value);
    else heldUsbWrite = () => transfer(offset, value);
  };
}

function wireNetwork() {
  answerCall = addNetworkPort(mcu, (request) => {
    awaitedCall = ++networkCalls;
    send({ event: 'network', call: awaitedCall, ns: now(), ...request });
  });
}

const reachesReceiver = (uart) => (wiredUart ?? uart) === uart;

function wireUart(uart, number) {
  const dropUnsent = addTransmitter(mcu, uart, (byte) => {
    sentAtBaud[number] = uart.baudRate;
    uartSent[number].push(byte);
    if (reachesReceiver(number)) hasten('uart', ANSWER_NS);
  });
  const write = uart.writeUint32.bind(uart);
  uart.writeUint32 = (offset, value) => {
    write(offset, value);
    if ((offset & 0xfff) === UART_CONTROL && uart.enabled) lastOpened = number;
  };
  // Opening a UART again resets it, which cuts off what it was sending.
  const resets = mcu.peripherals[RESETS];
  const reset = resets.writeUint32.bind(resets);
  resets.writeUint32 = (offset, value) => {
    reset(offset, value);
    if (resets.reset & (RESET_UART0 << number)) dropUnsent();
  };
}

function countPulses(pin, number) {
  pin.addListener((state) => {
    if (state === GPIOPinState.High) pulses[number] = (pulses[number] ?? 0) + 1;
  });
}

const uartOf = (line) => mcu.uart[line.uart ?? wiredUart ?? lastOpened];

function feedUart(line) {
  const { bursts, alarm } = line;
  const burst = bursts[0];
  if (!burst) return;
  const early = burst.ns - now();
  if (early > 0) return alarm.schedule(early);
  const uart = uartOf(line);
  // A test and a receiver that share a UART take turns, so that neither cuts the other's message.
  const isTaken = !burst.sent && lines.some((other) => other.bursts[0]?.sent && uartOf(other) === uart);
  if (isTaken) return alarm.schedule(IDLE_NS);
  const baud = burst.baud || (uart.enabled ? uart.baudRate : 9600);
  const byte = burst.data[burst.sent++];
  // At the wrong rate a real UART reads rubbish.
  if (uart.enabled) uart.feedByte(Math.abs(uart.baudRate / baud - 1) < 0.03 ? byte : (byte * 37) & 0xf8);
  if (burst.sent === burst.data.length) bursts.shift();
  alarm.schedule(10e9 / baud);
}

function wireI2c(i2c) {
  let address = null;
  let written = [];
  const byteDone = mcu.clock.createAlarm(() => i2c.completeWrite(true));
  i2c.onConnect = (wanted) => {
    address = wanted;
    i2c.completeConnect(i2cAddresses.includes(wanted));
  };
  i2c.onWriteByte = (byte) => {
    written.push(byte);
    byteDone.schedule(9 * (i2c.sclLowPeriod + i2c.sclHighPeriod) * CYCLE_NS);
  };
  i2c.onStop = () => {
    if (written.length) send({ event: 'i2c', address, data: hex(written) });
    written = [];
    i2c.completeStop();
  };
}

// I2C.scan() and SoftI2C work the pins themselves. Any even pin and the next may be SDA and SCL.
function wireSoftI2c(sda, scl) {
  const isHigh = (state) => state !== GPIOPinState.Low;
  let bytes = null; // null between transfers
  let bits = [];
  const isOurs = () => bytes.length && !(bytes[0] & 1) && i2cAddresses.includes(bytes[0] >> 1);
  sda.addListener((state, before) => {
    if (isHigh(state) === isHigh(before) || !isHigh(scl.value)) return;
    if (bytes?.length > 1 && isOurs()) send({ event: 'i2c', address: bytes[0] >> 1, data: hex(bytes.slice(1)) });
    bytes = isHigh(state) ? null : [];
    bits = [];
  });
  scl.addListener((state, before) => {
    if (!bytes || isHigh(state) === isHigh(before)) return;
    if (isHigh(state)) return bits.push(+isHigh(sda.value));
    if (bits.length === 8) bytes.push(parseInt(bits.join(''), 2));
    if (bits.length >= 8 && isOurs()) sda.setInputValue(bits.length > 8); // the acknowledgement
    if (bits.length > 8) bits = [];
  });
}

function exchange() {
  const room = cdc.initialized ? cdc.txFIFO.size - cdc.txFIFO.itemCount : 0;
  const count = Math.min(room, toBoard.length);
  if (count) {
    for (let i = 0; i < count - 1; i++) cdc.txFIFO.push(toBoard[i]);
    cdc.sendSerialByte(toBoard[count - 1]); // the last byte starts the transfer
    toBoard = toBoard.subarray(count);
  }
  passOn();
}

function passOn() {
  if (fromBoard.length) {
    client?.write(Buffer.concat(fromBoard));
    lastPrinted = Buffer.concat([lastPrinted, ...fromBoard]).subarray(-PRINTED_BYTES_KEPT);
  }
  uartSent.forEach((bytes, uart) => {
    if (!bytes.length) return;
    send({ event: 'uart', uart, data: hex(bytes), baud: sentAtBaud[uart], toReceiver: reachesReceiver(uart) });
  });
  fromBoard = [];
  uartSent = [[], []];
}

// Runs for a millisecond or two of wall time. Returns false if it stopped because idle time has
// caught up with the wall clock.
function runSlice(idleUntilNs) {
  const { core, clock } = mcu;
  const { registers } = core;
  let cycles = 0;
  let more = true;
  for (let step = 0; step < 30000 && more && !held && !awaitedCall && !resetWanted; step++) {
    if (core.waiting) {
      const sleep = clock.nextAlarm ? clock.nanosToNextAlarm || 1000 : IDLE_NS;
      more = racing || clock.nanos + sleep <= idleUntilNs;
      clock.tick(more ? sleep : Math.max(Math.floor(idleUntilNs - clock.nanos), 0));
    } else if (registers[15] === romErase || registers[15] === romProgram) {
      writeFlash(registers[15] === romErase);
    } else {
      const spent = core.executeInstruction();
      cycles += spent;
      clock.tick(spent * CYCLE_NS);
    }
  }
  busyNs += cycles * CYCLE_NS;
  return more;
}

let lagNs = wallNs();
function loop() {
  pause = null;
  if (resetWanted) reboot(mcu.peripherals[WATCHDOG]);
  // Time that a busy core lost against the wall clock is not made up later, nor is time gained.
  const lag = wallNs() - now();
  lagNs = Math.min(Math.max(lagNs, lag - 20e6), lag);
  exchange();
  const more = runSlice(wallNs() - lagNs - bootedNs);
  exchange();
  if (more && !held && !awaitedCall) setImmediate(loop);
  else pause = setTimeout(loop, 1);
}

const clocks = () => ({ ns: now(), busyNs });
const requests = {
  feed({ uart, baud, pieces, mayDrop }, reply) {
    const { bursts, alarm } = lines.find((line) => line.uart === uart);
    const idle = !bursts.length;
    const isFull = mayDrop && bursts.reduce((sum, burst) => sum + burst.data.length, 0) > MOST_QUEUED;
    for (const [afterNs, data] of isFull ? [] : pieces) {
      bursts.push({ baud, ns: now() + afterNs, data: Buffer.from(data, 'hex'), sent: 0 });
    }
    if (idle) alarm.schedule(1e6);
    reply(clocks());
  },
  run({ ns, endsAt }, reply) {
    waits.push({ ns: now() + ns, endsAt, races: true, holds: false, reply });
    endWaits();
  },
  step({ ns }, reply) {
    held = false;
    waits.push({ ns: now() + ns, endsAt: 'uart', holds: true, reply });
    endWaits();
  },
  release(_, reply) {
    waits.filter((wait) => wait.holds).forEach((wait) => (wait.ns = 0));
    endWaits();
    held = false;
    reply(clocks());
  },
  answer({ call, result, data }) {
    if (call !== awaitedCall) return; // the board has rebooted since
    answerCall(result, data);
    awaitedCall = null;
    if (pause) {
      clearTimeout(pause);
      loop();
    }
  },
  cutPower(_, reply) {
    reboot();
    reply(clocks());
  },
  skip({ ns }, reply) {
    for (let alarm = mcu.clock.nextAlarm; alarm; alarm = alarm.next) alarm.nanos += ns;
    mcu.clock.nanosCounter += ns;
    endWaits();
    reply(clocks());
  },
  lastPrinted(_, reply) {
    reply({ data: hex(lastPrinted) });
  },
  readPin({ pin }, reply) {
    const { outputEnable, outputValue } = mcu.gpio[pin];
    reply({ level: outputEnable ? outputValue : null, pulses: pulses[pin] ?? 0 });
  },
  set({ pin, level, addresses, reading, silent, keep, buttonsUp, noPulses, wired }, reply) {
    if (noPulses) pulses = [];
    if (silent) lines.forEach((line) => (line.bursts = []));
    if (wired !== undefined) wiredUart = wired;
    keepConsole = keep ?? keepConsole;
    if (buttonsUp) mcu.gpio.forEach((each) => each.setInputValue(true));
    if (pin !== undefined) mcu.gpio[pin].setInputValue(level);
    i2cAddresses = addresses ?? i2cAddresses;
    hostReads = reading ?? hostReads;
    if (hostReads && heldUsbWrite) {
      heldUsbWrite();
      heldUsbWrite = null;
    }
    reply(clocks());
  },
};

console.warn = () => {}; // each soft reset reads two registers of the absent second core
boot(fs.readFileSync(config.flash));
process.on('SIGINT', () => {}); // the parent needs the board for a moment longer, to tidy up
process.stdout.on('error', () => process.exit(0));
readline
  .createInterface({ input: process.stdin })
  .on('line', (line) => {
    const request = JSON.parse(line);
    requests[request.do](request, (answer) => send({ id: request.id, ...answer }));
  })
  .on('close', () => process.exit(0)); // never outlive the parent

const server = net.createServer((socket) => {
  client?.destroy();
  client = socket.setNoDelay(true);
  socket.on('data', (data) => (toBoard = Buffer.concat([toBoard, data])));
  socket.on('error', () => {});
  socket.on('close', () => client === socket && (client = null));
});
server.on('error', (error) => {
  send({ id: 0, error: error.message });
  process.exit(1);
});
server.listen(config.port, '127.0.0.1', () => {
  send({ id: 0, port: server.address().port });
  loop();
});
