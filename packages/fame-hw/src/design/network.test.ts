import { Batch, findNttPrimes, Ring, Store } from "@fame/math/internal";
import { expect, test } from "vitest";
import { configure } from "../spec/configuration.ts";
import { randomSource } from "../testing/random.ts";
import { recordSimulation, streamThrough } from "../testing/tools.ts";
import { spreader } from "./datapath.ts";
import { times } from "./lists.ts";
import { addressGenerator, permutationNetwork, rowAt } from "./network.ts";

/** For each word of the result, the word that the CPU's automorphism takes. */
function automorphism(logN: number, galois: number): number[] {
  const [ring, store] = [new Ring(logN, findNttPrimes(logN, [40])), new Store()];
  const [input, out, batch] = [store.of(times(ring.n, BigInt)), store.limb(ring.n), new Batch(ring)];
  batch.task((kernels) => kernels.automorph(0, out, input, galois));
  batch.run();
  return [...out.words].map(Number);
}

const swapped = (i: number, bit: number): number => (((i >> bit) ^ i) & 1 ? i ^ 1 ^ (1 << bit) : i);

test.for([
  { logN: 8, dp: 8, inVerilator: true },
  { logN: 6, dp: 4 },
  { logN: 10, dp: 128 },
  { logN: 10, dp: 256 },
])("NTT strides and automorphisms stream back to back at N = 2^$logN, dp = $dp", async (size, context) => {
  const hardware = configure({ logN: size.logN, dp: size.dp });
  const { logN, logDp, dp, rows } = hardware;
  const n = 2 ** logN;
  const { index } = randomSource(4);
  const passes = [
    ...times(logN, (swap) => ({ swap, galois: 0, sources: times(n, (i) => swapped(i, swap)) })),
    ...[5, 2 * n - 1, ...times(12, () => 2 * index(n) + 1)].map((g) => ({
      swap: 0,
      galois: g >> 1,
      sources: automorphism(logN, g),
    })),
  ].sort(() => index(3) - 1);
  const ticks = passes.flatMap((pass) => times(rows, (tick) => ({ pass, tick })));

  const [generator, network] = [addressGenerator(hardware), permutationNetwork(hardware)];
  const [first, second] = [recordSimulation(generator), recordSimulation(network)];
  const get = (port: string): number => Number(first.sim.get(port));
  const addresses = streamThrough(
    first.sim,
    generator,
    ticks.map(({ pass: { swap, galois }, tick }) => ({ tick, swap, galois })),
    () => ({
      row: get("row"),
      words: times(dp, (lane) => get("sourceRow") * dp + lane),
      route: Object.fromEntries(["swap", "second", "factor", "offset"].map((name) => [name, get(`route_${name}`)])),
    }),
  );
  expect(addresses.map(({ row }) => row)).toEqual(
    ticks.map(({ pass, tick }) => rowAt(tick, Math.max(0, pass.swap - logDp))),
  );
  const stimuli = addresses.map(({ words, route }) => ({ words, route }));
  expect(streamThrough(second.sim, network, stimuli, () => second.sim.list("permuted").join())).toEqual(
    ticks.map(({ pass }, i) => pass.sources.slice(addresses[i].row * dp, (addresses[i].row + 1) * dp).join()),
  );
  if (size.inVerilator) for (const { replay } of [first, second]) await replay(context);
});

test("the spreader repeats words at every shift and place", async (context) => {
  const [dp, design] = [16, spreader({ dp: 16, logDp: 4 })];
  const words = times(dp, (lane) => 1000 + lane);
  const stimuli = times(7, (shift) => times(dp, (first) => ({ words, shift, first })))
    .flat()
    .filter(({ shift, first }) => first % Math.max(1, dp >> shift) === 0);
  const { sim, replay } = recordSimulation(design);
  expect(streamThrough(sim, design, stimuli, () => sim.list("spread").map(Number))).toEqual(
    stimuli.map(({ shift, first }) => times(dp, (lane) => words[first + (lane >> shift)])),
  );
  await replay(context);
});
