// Copied into an installed project: does the main job of the package that is named, and reports its error against float64.
const filled = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));

const JOBS = {
  async math() {
    const { createRing, findNttPrimes } = await import("@fame/math");
    const n = 256;
    const ring = createRing(8, findNttPrimes(8, [50, 40]));
    const [a, b] = filled(2, n, (i, j) => Math.round(1e5 * Math.sin(i + j * j)));
    const wanted = a.map((_, k) => a.reduce((sum, x, i) => sum + (i <= k ? x * b[k - i] : -x * b[n + k - i]), 0));
    return [wanted, ring.toIntegers(ring.multiply(ring.fromIntegers(a), ring.fromIntegers(b))).map(Number)];
  },

  async ckks() {
    const ckks = await import("@fame/ckks");
    const parameters = ckks.createParameters({ logN: 13, q: [47, 39, 39], p: [50] });
    const { secretKey, publicKey } = ckks.generateKeyPair(parameters);
    const keys = ckks.generateEvaluationKeys(secretKey, { relinearization: true, rotations: [1] });
    const evaluator = new ckks.Evaluator(keys);
    const [a, b] = filled(2, 4096, (i, j) => Math.sin(i + j * j));
    const [x, y] = [a, b].map((values) => ckks.encrypt(ckks.encode(parameters, values), publicKey));
    const product = evaluator.rescale(evaluator.multiply(x, evaluator.rotate(y, 1)));
    return [a.map((value, i) => value * b[(i + 1) % b.length]), ckks.decode(ckks.decrypt(product, secretKey)).real];
  },

  async hemm() {
    const { decrypt, encrypt, generateKeys, multiply } = await import("@fame/hemm");
    const { load, save } = await import("@fame/hemm/node");
    const { secretKey, publicKey, evalKey } = await generateKeys();
    const [a, b] = [filled(64, 64, (i, j) => Math.sin(i + j * j)), filled(64, 64, (i, j) => Math.cos(i * i + j))];
    const file = `product-${process.pid}.ct`;
    await save(file, await multiply(await encrypt(a, publicKey), await encrypt(b, publicKey), evalKey));
    const wanted = filled(64, 64, (i, j) => a[i].reduce((sum, x, k) => sum + x * b[k][j], 0)).flat();
    return [wanted, (await decrypt(await load(file), secretKey)).data];
  },

  /** The accelerator's own product needs Verilator, so the command's test has it. This one needs no tool. */
  async "fame-hw"() {
    const hw = await import("@fame/fame-hw/dsl");
    const sim = new hw.Simulator(hw.module("product", { a: 20, b: 20 }, ({ a, b }) => ({ c: a.mul(b) })));
    const pairs = filled(50, 2, (i, j) => Math.floor(2 ** 20 * Math.abs(Math.sin(i + 7 * j))));
    return [pairs.map(([a, b]) => a * b), pairs.map(([a, b]) => Number(sim.set({ a, b }).get("c")))];
  },
};

const [wanted, found] = await JOBS[process.argv[2]]();
const { availableBackends } = await import("@fame/math");
const error = Math.max(...wanted.map((value, i) => Math.abs(found[i] - value)));
console.log(JSON.stringify({ error: String(error), node: process.version, fastest: availableBackends()[0] }));
