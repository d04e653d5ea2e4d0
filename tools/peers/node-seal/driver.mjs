// E2DM on node-seal. Usage, from the folder where node-seal is installed: node driver.mjs SIZE WARM_UPS RUNS
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

const PRIME_BITS = [49, 40, 40, 40, 49];
const SCALE = 2 ** 40;

const [d, warmUps, runs] = process.argv.slice(2).map(Number);
const slots = d * d;
const library = await import(pathToFileURL(resolve("node_modules/node-seal/dist/index_throws.js")));
const seal = await library.default();

const parameters = new seal.EncryptionParameters(seal.SchemeType.ckks);
parameters.setPolyModulusDegree(2 * slots);
parameters.setCoeffModulus(seal.CoeffModulus.Create(2 * slots, Int32Array.from(PRIME_BITS)));
const context = new seal.SEALContext(parameters, true, seal.SecLevelType.tc128);
const encoder = new seal.CKKSEncoder(context);
const evaluator = new seal.Evaluator(context);

const setupMs = {};
function timed(name, work) {
  const start = performance.now();
  const result = work();
  setupMs[name] = performance.now() - start;
  return result;
}

const wrap = (value, modulus) => ((value % modulus) + modulus) % modulus;
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const grid = (entry) => Float64Array.from({ length: slots }, (_, x) => entry(Math.floor(x / d), x % d));

function encode(values, { lowered = false } = {}) {
  const plaintext = new seal.Plaintext();
  encoder.encode(values, SCALE, plaintext);
  if (lowered) evaluator.plainModSwitchToNextInplace(plaintext);
  return plaintext;
}

/** Groups the diagonals `stride * z` by giant step. Each mask is rotated back by its giant step. */
function planSkew(offsets, stride, selects) {
  const width = Math.ceil(Math.sqrt(2 * d));
  const groups = Map.groupBy(offsets, (z) => wrap(stride * (z - wrap(z, width)), slots));
  return [...groups].map(([giant, members]) => ({
    giant,
    terms: members.map((z) => {
      const mask = grid((i, j) => Number(selects(z, i, j)));
      return { baby: stride * wrap(z, width), mask: encode(mask.map((_, x) => mask[wrap(x - giant, slots)])) };
    }),
  }));
}

const { sigma, tau, ones, shifts } = timed("masks", () => {
  const columns = (selects) =>
    encode(
      grid((_, j) => Number(selects(j))),
      { lowered: true },
    );
  return {
    sigma: planSkew(range(1 - d, d), 1, (z, i, j) => ((i + j) % d) - j === z),
    tau: planSkew(range(0, d), d, (z, _, j) => j === z),
    ones: columns(() => true),
    shifts: range(1, d).map((k) => ({ stay: columns((j) => j < d - k), wrapped: columns((j) => j >= d - k) })),
  };
});

const keys = timed("keygen", () => {
  const skewSteps = [...sigma, ...tau].flatMap(({ giant, terms }) => [giant, ...terms.map(({ baby }) => baby)]);
  const steps = new Set([1, d, slots - d, ...skewSteps.filter((step) => step !== 0)]);
  const generator = new seal.KeyGenerator(context);
  return {
    secret: generator.secretKey(),
    public: generator.createPublicKey(),
    relinearisation: generator.createRelinKeys(),
    rotation: generator.createGaloisKeysWithSteps(Int32Array.from(steps)),
  };
});

// WebAssembly objects are freed by hand. A whole product's temporaries would nearly fill the 4 GB heap at d = 128.
const temporaries = [];
function freeAllBut(...live) {
  for (const ciphertext of temporaries.splice(0, Infinity, ...live))
    if (!live.includes(ciphertext)) ciphertext.delete();
}

function computed(write) {
  const ciphertext = new seal.Ciphertext();
  write(ciphertext);
  temporaries.push(ciphertext);
  return ciphertext;
}

const rotate = (x, step) => (step ? computed((out) => evaluator.rotateVector(x, step, keys.rotation, out)) : x);
const applyMask = (x, mask) => computed((out) => evaluator.multiplyPlain(x, mask, out));
const tensor = (x, y) => computed((out) => evaluator.multiply(x, y, out));

function addUp([first, ...rest]) {
  for (const term of rest) evaluator.addInplace(first, term);
  return first;
}

function rescaledSum(...terms) {
  const total = addUp(terms);
  evaluator.rescaleToNextInplace(total);
  return total;
}

function skew(x, plan) {
  const steps = new Set(plan.flatMap(({ terms }) => terms.map(({ baby }) => baby)));
  const rotated = new Map([...steps].map((step) => [step, rotate(x, step)]));
  const inner = (terms) => addUp(terms.map(({ baby, mask }) => applyMask(rotated.get(baby), mask)));
  return rescaledSum(...plan.map(({ giant, terms }) => rotate(inner(terms), giant)));
}

function multiply(a, b) {
  let left = skew(a, sigma);
  let leftAbove = rotate(left, slots - d);
  freeAllBut(left, leftAbove);
  let right = skew(b, tau);
  evaluator.cipherModSwitchToNextInplace(right);
  const total = tensor(rescaledSum(applyMask(left, ones)), right);
  for (const { stay, wrapped } of shifts) {
    left = rotate(left, 1);
    leftAbove = rotate(leftAbove, 1);
    right = rotate(right, d);
    evaluator.addInplace(total, tensor(rescaledSum(applyMask(left, stay), applyMask(leftAbove, wrapped)), right));
    freeAllBut(left, leftAbove, right, total);
  }
  evaluator.relinearizeInplace(total, keys.relinearisation);
  evaluator.rescaleToNextInplace(total);
  freeAllBut(total);
  return total;
}

function largestError(a, b, encrypted) {
  const plaintext = new seal.Plaintext();
  new seal.Decryptor(context, keys.secret).decrypt(encrypted, plaintext);
  const actual = encoder.decodeFloat64(plaintext);
  const exact = grid((i, j) => range(0, d).reduce((sum, k) => sum + a[i * d + k] * b[k * d + j], 0));
  return exact.reduce((worst, value, x) => Math.max(worst, Math.abs(value - actual[x])), 0);
}

const inputs = range(0, 2).map(() => grid(() => 2 * Math.random() - 1));
const encryptor = new seal.Encryptor(context, keys.public);
const operands = inputs.map((values) => {
  const ciphertext = new seal.Ciphertext();
  encryptor.encrypt(encode(values), ciphertext);
  return ciphertext;
});

const productMs = [];
let product;
for (let run = -warmUps; run < runs; run++) {
  const start = performance.now();
  product = multiply(...operands);
  if (run >= 0) productMs.push(performance.now() - start);
}
const peakRssBytes = process.resourceUsage().maxRSS * 1024;
const maxError = largestError(...inputs, product);

const stored = [keys.rotation, keys.relinearisation].map((key) => key.saveToArray(seal.ComprModeType.none));
timed("keyLoad", () => {
  new seal.GaloisKeys().loadFromArray(context, stored[0]);
  new seal.RelinKeys().loadFromArray(context, stored[1]);
});

console.log(
  JSON.stringify({
    runtime: `Node ${process.versions.node}`,
    threads: 1,
    ringDegree: 2 * slots,
    logPQ: PRIME_BITS.reduce((sum, bits) => sum + bits),
    keyBytes: stored[0].length + stored[1].length,
    peakRssBytes,
    maxError,
    setupMs,
    productMs,
  }),
);
