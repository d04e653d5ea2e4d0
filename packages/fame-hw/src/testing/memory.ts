import type { Simulator } from "../dsl/index.ts";
import { randomSource } from "./random.ts";

const LATENCY = 5;

/** An AXI memory for the TypeScript simulator. The function returned is one edge of the memory's clock. */
export function attachMemory(sim: Simulator, bytes: Buffer, readers: string[], writers: string[]): () => void {
  const { index } = randomSource(7);
  const willing = () => index(5) > 0;
  const queues = () => ({ reads: [], writes: [], answers: [] });
  const ports = new Map(readers.map((name) => [name, queues()]));
  let now = 0;
  return () => {
    const next = {};
    for (const [port, { reads, writes, answers }] of ports) {
      const get = (signal: string) => Number(sim.get(`${port}_${signal}`));
      const fires = (channel: string) => get(`${channel}valid`) && get(`${channel}ready`);
      const holds = (channel: string) => get(`${channel}valid`) && !get(`${channel}ready`);
      const beatsOf = (channel: string) =>
        Array.from({ length: get(`${channel}len`) + 1 }, (_, i) => ({
          at: get(`${channel}addr`) + 32 * i,
          due: now + LATENCY,
        }));
      if (fires("r")) reads.shift();
      if (fires("ar")) reads.push(...beatsOf("ar"));
      const rvalid = Boolean(holds("r") || (reads[0]?.due <= now && willing()));
      const beat = rvalid ? Buffer.from(bytes.subarray(reads[0].at, reads[0].at + 32)) : Buffer.alloc(32);
      next[port] = {
        arready: willing(),
        rvalid,
        rdata: BigInt(`0x0${beat.reverse().toString("hex")}`),
        rresp: beat.length ? 0 : 3,
      };
      if (!writers.includes(port)) continue;
      if (fires("b")) answers.shift();
      if (fires("w")) {
        Buffer.from(sim.get(`${port}_wdata`).toString(16).padStart(64, "0"), "hex")
          .reverse()
          .copy(bytes, writes.shift().at);
        if (get("wlast")) answers.push(now + LATENCY);
      }
      if (fires("aw")) writes.push(...beatsOf("aw"));
      Object.assign(next[port], {
        awready: willing(),
        wready: writes.length > 0 && willing(),
        bvalid: answers[0] <= now,
      });
    }
    sim.tick("mem").set(next);
    now++;
  };
}
