import { range } from "@fame/ckks/internal";
import { decrypt, encrypt, generateKeys, multiply } from "@fame/hemm";
import { Batch, type CommandBuffer, currentBackend, type Recorder, type Ring, Store } from "@fame/math/internal";
import { figure, gridTable } from "../format.ts";
import { checkedError, randomMatrix } from "../reference.ts";
import { millisecondsOf, sum, summarise } from "../statistics.ts";
import { WorkCount } from "./work-count.ts";

const ROUNDS = 41;
const NTTS_PER_SAMPLE = 200;
/** The bytes that are read to time the memory: far more than the caches hold. */
const STREAM_BYTES = 2 ** 28;

function timeSync(work: () => void): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

interface Row {
  readonly name: string;
  readonly ms: number;
}

function nttRow(direction: string, count: number, msEach: number): Row {
  return { name: `${count} ${direction} NTTs at ${figure(1e3 * msEach)} µs`, ms: count * msEach };
}

function readRow(contents: string, bytes: number, msPerByte: number): Row {
  return {
    name: `${figure(bytes / 1e6)} MB of ${contents} at ${figure(1e-6 / msPerByte)} GB/s`,
    ms: bytes * msPerByte,
  };
}

/**
 * A table of the default 64-64-64 product beside the least that its NTTs and its reading could take. Call it before
 * other work, since it must see the back end open its ring.
 */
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
  const work = new WorkCount();
  for (const commands of seen) work.add(commands);

  const store = new Store();
  const limb = store.limb((ring as Ring).n);
  const constants = store.of([1n, 0n]);
  const perNtt = (record: (kernels: Recorder) => void): number => {
    const batch = new Batch(ring as Ring);
    for (const _ of range(0, NTTS_PER_SAMPLE)) batch.task(record);
    return timeSync(() => batch.run()) / NTTS_PER_SAMPLE;
  };
  const stream = Buffer.alloc(STREAM_BYTES, 1);
  const samples = {
    forward: [] as number[],
    inverse: [] as number[],
    perByte: [] as number[],
    product: [] as number[],
  };
  for (const _ of range(0, ROUNDS)) {
    samples.forward.push(perNtt((kernels) => kernels.forward(0, limb, limb)));
    samples.inverse.push(perNtt((kernels) => kernels.inverse(0, limb, limb, constants)));
    samples.perByte.push(timeSync(() => stream.indexOf(0)) / STREAM_BYTES);
    samples.product.push(await millisecondsOf(() => multiply(a, b, evalKey)));
  }
  checkedError(x, y, await decrypt(await multiply(a, b, evalKey), secretKey));

  const perByte = summarise(samples.perByte).median;
  const parts = [
    nttRow("forward", work.forward, summarise(samples.forward).median),
    nttRow("inverse", work.inverse, summarise(samples.inverse).median),
    readRow("keys", work.keyBytes, perByte),
    readRow("masks", work.maskBytes, perByte),
  ];
  const floor = sum(parts.map(({ ms }) => ms));
  const product = summarise(samples.product).median;
  const rows = [
    ...parts,
    { name: "Floor (modelled: their sum)", ms: floor },
    { name: `The product (measured), ${figure(product / floor)}x the floor`, ms: product },
  ];
  return gridTable(
    ["Part", "ms"],
    rows.map(({ name, ms }) => [name, figure(ms)]),
  );
}
