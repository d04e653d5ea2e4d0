import { range } from "@fame/ckks/internal";
import { decrypt, encrypt, generateKeys, multiply } from "@fame/hemm";
import { Batch, type CommandBuffer, currentBackend, type Recorder, type Ring, Store } from "@fame/math/internal";
import { figure, markdownTable } from "../format.ts";
import { checkedError, randomMatrix } from "../reference.ts";
import { summarise, timed } from "../statistics.ts";
import { Tally } from "./tally.ts";

const ROUNDS = 41;
const NTTS_PER_SAMPLE = 200;
/** Far more than the caches hold. */
const STREAM_BYTES = 2 ** 28;

function milliseconds(work: () => void): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The default 64-64-64 product beside the least that its NTTs and its reading could take. Call it before other work. */
export async function floorTable(): Promise<string> {
  const backend = currentBackend();
  const open = backend.open.bind(backend);
  const seen = new Set<CommandBuffer>();
  let ring: Ring | undefined;
  let watching = false;
  backend.open = (opened) => {
    ring = opened;
    const machine = open(opened);
    return {
      ...machine,
      run(commands, limit) {
        if (watching) seen.add(commands);
        return machine.run(commands, limit);
      },
    };
  };
  const { secretKey, publicKey, evalKey } = await generateKeys();
  const x = randomMatrix(64, 64);
  const y = randomMatrix(64, 64);
  const a = await encrypt(x, publicKey);
  const b = await encrypt(y, publicKey);
  await multiply(a, b, evalKey);
  backend.open = open;
  watching = true;
  await multiply(a, b, evalKey);
  watching = false;
  const tally = new Tally();
  for (const commands of seen) tally.add(commands);

  const store = new Store();
  const limb = store.limb((ring as Ring).n);
  const constants = store.of([1n, 0n]);
  const perNtt = (record: (kernels: Recorder) => void): number => {
    const batch = new Batch(ring as Ring);
    for (const _ of range(0, NTTS_PER_SAMPLE)) batch.task(record);
    return milliseconds(() => batch.run()) / NTTS_PER_SAMPLE;
  };
  const stream = Buffer.alloc(STREAM_BYTES, 1);
  const samples: number[][] = [];
  for (const _ of range(0, ROUNDS)) {
    samples.push([
      perNtt((kernels) => kernels.forward(0, limb, limb)),
      perNtt((kernels) => kernels.inverse(0, limb, limb, constants)),
      milliseconds(() => stream.indexOf(0)) / STREAM_BYTES,
      (await timed(() => multiply(a, b, evalKey)))[1],
    ]);
  }
  checkedError(x, y, await decrypt(await multiply(a, b, evalKey), secretKey));
  const [forward, inverse, perByte, product] = range(0, 4).map(
    (i) => summarise(samples.map((sample) => sample[i])).median,
  );
  const ntts = (name: string, count: number, each: number): [string, number] => [
    `${count} ${name} NTTs at ${figure(1e3 * each)} µs`,
    count * each,
  ];
  const read = (name: string, bytes: number): [string, number] => [
    `${figure(bytes / 1e6)} MB of ${name} at ${figure(1e-6 / perByte)} GB/s`,
    bytes * perByte,
  ];
  const parts = [
    ntts("forward", tally.forward, forward),
    ntts("inverse", tally.inverse, inverse),
    read("keys", tally.keyBytes),
    read("masks", tally.maskBytes),
  ];
  const floor = parts.reduce((sum, [, time]) => sum + time, 0);
  return markdownTable<[string, number]>(
    [
      { title: "Part", cell: ([name]) => name },
      { title: "ms", numeric: true, cell: ([, time]) => figure(time) },
    ],
    [
      ...parts,
      ["Floor (modelled: their sum)", floor],
      [`The product (measured), ${figure(product / floor)}x the floor`, product],
    ],
  );
}
