import {
  asyncFifo,
  bitsFor,
  constant,
  inDomain,
  module,
  register,
  type Shaped,
  type Signal,
  Stream,
  streamOf,
  synchronize,
} from "../dsl/index.ts";
import { BEAT_BYTES, BURST_BEATS } from "../spec/configuration.ts";
import { ADDRESS_BITS } from "../spec/isa.ts";

/** The clock domain of every AXI port. */
const MEMORY_DOMAIN = "mem";
export const BEAT_BITS = 8 * BEAT_BYTES;
/** The depth of each port's two data FIFOs. */
export const FIFO_BEATS = 32;
const FIFO_BURSTS = 8;
const INCREMENTING_BURST = 1;

export const BURST = { address: ADDRESS_BITS, lastBeat: bitsFor(BURST_BEATS) };
const WRITE_BEAT = { bits: BEAT_BITS, last: 1 };

/** What the memory drives, by AXI4's names. */
export const READ_INPUTS = { arready: 1, rvalid: 1, rdata: BEAT_BITS, rresp: 2, rlast: 1 };
export const WRITE_INPUTS = { awready: 1, wready: 1, bvalid: 1, bresp: 2 };

const TO_MEMORY = { to: MEMORY_DOMAIN };
const FROM_MEMORY = { from: MEMORY_DOMAIN };

/** The signals of an AXI address channel, for bursts that cross into the memory's clock domain. */
function addressChannel(bursts: Stream<Shaped<typeof BURST>>, ready: Signal) {
  const crossed = asyncFifo("burst", bursts, FIFO_BURSTS, TO_MEMORY);
  crossed.ready.drive(ready);
  const size = constant(Math.log2(BEAT_BYTES), 3);
  const burst = constant(INCREMENTING_BURST, 2);
  return { valid: crossed.valid, addr: crossed.data.address, len: crossed.data.lastBeat.extend(8), size, burst };
}

/** Whether any response since reset was an error. */
function faultFlag(responds: Signal, response: Signal): Signal {
  const seen = inDomain(MEMORY_DOMAIN, () => {
    const flag = register("error_seen", 1, 0);
    // Both of AXI's error responses have bit 1 set.
    return flag.when([responds.and(response.bit(1)), 1]);
  });
  return synchronize("error_crossed", seen);
}

/** The read half of a port. Bursts return in the order asked. */
export const axiReader = () =>
  module("axi_reader", { bursts: streamOf(BURST), axi: READ_INPUTS }, ({ bursts, axi }) => {
    const { valid, addr, len, size, burst } = addressChannel(bursts, axi.arready);
    const arriving = new Stream("arriving", axi.rvalid, axi.rdata);
    return {
      beats: asyncFifo("read", arriving, FIFO_BEATS, FROM_MEMORY),
      axi: { arvalid: valid, araddr: addr, arlen: len, arsize: size, arburst: burst, rready: arriving.ready },
      fault: faultFlag(arriving.fire, axi.rresp),
    };
  });

/** The write half of a port. `responses` has one transfer for each burst that the memory has taken in. */
export function axiWriter() {
  const inputs = { bursts: streamOf(BURST), beats: streamOf(WRITE_BEAT), axi: WRITE_INPUTS };
  return module("axi_writer", inputs, ({ bursts, beats, axi }) => {
    const { valid, addr, len, size, burst } = addressChannel(bursts, axi.awready);
    const leaving = asyncFifo("write", beats, FIFO_BEATS, TO_MEMORY);
    leaving.ready.drive(axi.wready);
    const answers = new Stream("answers", axi.bvalid, {});
    return {
      responses: asyncFifo("response", answers, FIFO_BURSTS, FROM_MEMORY),
      axi: {
        awvalid: valid,
        awaddr: addr,
        awlen: len,
        awsize: size,
        awburst: burst,
        wvalid: leaving.valid,
        wdata: leaving.data.bits,
        wlast: leaving.data.last,
        wstrb: constant(2 ** BEAT_BYTES - 1, BEAT_BYTES),
        bready: answers.ready,
      },
      fault: faultFlag(answers.fire, axi.bresp),
    };
  });
}
