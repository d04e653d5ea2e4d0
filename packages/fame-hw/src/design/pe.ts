import { mapBundle } from "../dsl/bundle.ts";
import { all, any, delay, module, streamOf, streamWire, vector, wires } from "../dsl/index.ts";
import type { Hardware } from "../spec/configuration.ts";
import { ADDRESS_BITS, COUNT_BITS, UNITS, Unit } from "../spec/isa.ts";
import { axiReader, axiWriter, READ_INPUTS, WRITE_INPUTS } from "./axi.ts";
import { controller, decoder } from "./controller.ts";
import { datapath, rowShape } from "./datapath.ts";
import { completionCount, fetcher, interlock } from "./fetch.ts";
import { streamWires } from "./lists.ts";
import { accessShape, READ_LATENCY, scratchpad } from "./scratchpad.ts";
import { loadUnit, storeUnit } from "./transfers.ts";

/** The cycles from a tick of a pass to its reads of the scratchpad, and to its write. They come from the scheduler. */
export interface PipelineTiming {
  readonly read: number;
  readonly write: number;
}

export function pipelineTiming(hardware: Hardware): PipelineTiming {
  const read = decoder(hardware).latency as number;
  return { read, write: read + READ_LATENCY + (datapath(hardware).latency as number) };
}

/** A processing element with its AXI ports. `counts` are the completions of every unit of every PE. */
export function processingElement(hardware: Hardware) {
  const { pes, portsPerPe } = hardware;
  const reader = axiReader();
  const writer = axiWriter();
  const unitInterlock = interlock(hardware);
  const row = rowShape(hardware);
  const inputs = {
    start: 1,
    entry: ADDRESS_BITS,
    counts: vector(pes * UNITS, COUNT_BITS),
    received: streamOf(row),
    code: READ_INPUTS,
    reads: vector(portsPerPe, READ_INPUTS),
    writes: vector(portsPerPe, WRITE_INPUTS),
  };
  return module("processing_element", inputs, ({ start, entry, counts, received, ...axi }) => {
    const [codeBeats, connectCode] = streamWire("code_beats", READ_INPUTS.rdata);
    const fetch = fetcher(hardware)({ start, entry, beats: codeBeats });
    const code = reader({ bursts: fetch.bursts, axi: axi.code }, "code_port");
    connectCode(code.beats);
    const interlocks = Object.entries(Unit).map(([name, unit]) =>
      unitInterlock({ start, counts, queue: fetch.queues[unit] }, `${name}_interlock`),
    );

    const readBeats = streamWires("read_beats", portsPerPe, READ_INPUTS.rdata);
    const beats = readBeats.streams;
    const load = loadUnit(hardware)({ start, instructions: interlocks[Unit.load].released, beats, bus: received });
    const readers = load.bursts.map((bursts, port) => reader({ bursts, axi: axi.reads[port] }, `read_port${port}`));
    readBeats.connect(readers.map((port) => port.beats));

    const [words, driveWords] = wires("stored", row);
    const answers = streamWires("responses", portsPerPe, {});
    const responses = answers.streams;
    const store = storeUnit(hardware)({ start, instructions: interlocks[Unit.store].released, words, responses });
    const writers = store.bursts.map((bursts, port) =>
      writer({ bursts, beats: store.beats[port], axi: axi.writes[port] }, `write_port${port}`),
    );
    answers.connect(writers.map((port) => port.responses));

    const { issue, modulus } = controller(hardware)({ instructions: interlocks[Unit.compute].released });
    const { operands, control } = decoder(hardware)(issue);
    const [result, driveResult] = wires("result", { ...accessShape(hardware), words: row });
    const { a, b, c, stored } = scratchpad(hardware)({ operands, result, load: load.rows, store: store.requests });
    const delayedControl = mapBundle(control, (signal) => delay(signal, READ_LATENCY));
    const { target, ...computed } = datapath(hardware)({ a, b, c, control: delayedControl, modulus });
    driveResult({ valid: target.valid, frame: target.frame, row: target.row, words: computed.result });
    driveWords(stored);

    return {
      completed: [completionCount(start, target.valid.and(target.last)), load.completed, store.completed],
      halted: all(fetch.idle, ...interlocks.map(({ halted }) => halted)),
      fault: any(...[code, ...readers, ...writers].map(({ fault }) => fault)),
      sent: store.bus,
      code: code.axi,
      hbm: readers.map((reading, port) => ({ ...reading.axi, ...writers[port].axi })),
    };
  });
}
