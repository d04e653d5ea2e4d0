import {
  all,
  any,
  constant,
  fifo,
  firstOf,
  module,
  Stream,
  stateMachine,
  streamOf,
  vector,
  wires,
} from "../dsl/index.ts";
import { BURST_BYTES, type Hardware } from "../spec/configuration.ts";
import { ADDRESS_BITS, COUNT_BITS, UNITS } from "../spec/isa.ts";
import { READ_INPUTS, WRITE_INPUTS } from "./axi.ts";
import { rowShape } from "./datapath.ts";
import { streamWires, times } from "./lists.ts";
import { processingElement } from "./pe.ts";

/**
 * The bus, which moves one row a cycle between any two PEs. It has no arbiter: each transfer waits for the one before.
 */
function interPeBus(hardware: Hardware) {
  const { pes, dp } = hardware;
  return module("inter_pe_bus", { sent: vector(pes, streamOf(rowShape(hardware))) }, ({ sent }) => {
    const [first, ...others] = sent;
    const words = times(dp, (lane) =>
      firstOf(
        others.map(({ valid, data }) => [valid, data[lane]]),
        first.data[lane],
      ),
    );
    const entering = new Stream("entering", any(...sent.map(({ valid }) => valid)), words);
    for (const { ready } of sent) ready.drive(entering.ready);
    const leaving = fifo("bus", entering, 2);
    const received = times(pes, (pe) => new Stream(`received${pe}`, leaving.valid, leaving.data));
    leaving.ready.drive(any(...received.map(({ ready }) => ready)));
    return { received };
  });
}

/** A lone PE's end of the bus: nothing comes, and nothing goes. */
function unconnectedBus(sent: Stream, hardware: Hardware) {
  sent.ready.drive(0);
  const words = rowShape(hardware).map((width) => constant(0, width));
  return { received: [new Stream("nothing", constant(0, 1), words)] };
}

/**
 * The accelerator. A pulse on `start` runs the instructions at the byte address `entry`, and `done` is 1 from their end
 * until the next start. `fault` stays 1 once the memory has answered with an error.
 */
export function accelerator(hardware: Hardware) {
  const { pes, ports, portsPerPe } = hardware;
  const processor = processingElement(hardware);
  const inputs = {
    start: 1,
    entry: ADDRESS_BITS,
    code: vector(pes, READ_INPUTS),
    hbm: vector(ports, { ...READ_INPUTS, ...WRITE_INPUTS }),
  };
  return module("fame", inputs, ({ entry, code, hbm, ...host }) => {
    const state = stateMachine("state", ["idle", "running", "finished"]);
    const start = host.start.and(state.is("running").not()).named("begins");
    const [counts, driveCounts] = wires("counts", vector(pes * UNITS, COUNT_BITS));
    const links = streamWires("link", pes, rowShape(hardware));
    const elements = links.streams.map((received, pe) => {
      const ownPorts = hbm.slice(pe * portsPerPe, (pe + 1) * portsPerPe);
      const reads = ownPorts.map(({ arready, rvalid, rdata, rresp, rlast }) => ({
        arready,
        rvalid,
        rdata,
        rresp,
        rlast,
      }));
      const writes = ownPorts.map(({ awready, wready, bvalid, bresp }) => ({ awready, wready, bvalid, bresp }));
      const firstPage = entry.addWrap(pe * UNITS * BURST_BYTES);
      return processor({ start, entry: firstPage, counts, received, code: code[pe], reads, writes }, `pe${pe}`);
    });
    driveCounts(elements.flatMap(({ completed }) => completed));
    const sent = elements.map((pe) => pe.sent);
    const { received } = pes > 1 ? interPeBus(hardware)({ sent }, "bus") : unconnectedBus(sent[0], hardware);
    links.connect(received);
    state.transitions(
      ["idle", start, "running"],
      ["running", all(...elements.map(({ halted }) => halted)), "finished"],
      ["finished", start, "running"],
    );
    return {
      done: state.is("finished"),
      fault: any(...elements.map(({ fault }) => fault)),
      code: elements.map((pe) => pe.code),
      hbm: elements.flatMap((pe) => pe.hbm),
    };
  });
}
