/** Uses each library as a page would, and returns the results for libraries.test.ts to judge. */
import { ckks, hemm, math } from "./libraries.js";

/** The words that the threads share, from which the test sees whether a worker really ran a task. */
const controlBlocks = [];
globalThis.Worker = class extends Worker {
  postMessage(message) {
    if (message.controlBlock) controlBlocks.push(message.controlBlock);
    super.postMessage(message);
  }
};

const download = async (name) => new File([await (await fetch(`/files/${name}`)).blob()], name);
const open = async (name) => hemm.deserializeChunks((await download(name)).stream());
const base64 = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

function ringProducts({ x, y }) {
  return math.availableBackends().flatMap((backend) =>
    [
      [49, 40],
      [60, 30],
    ].map((sizes) => {
      math.useBackend({ backend });
      const ring = math.createRing(6, math.findNttPrimes(6, sizes));
      const product = ring.toIntegers(ring.multiply(ring.fromIntegers(x), ring.fromIntegers(y)));
      math.useBackend();
      return product.map(Number);
    }),
  );
}

/** At N = 2^14 one noise polynomial takes 128 kB, which is twice what one call of getRandomValues gives. */
function rotatedSquares({ x }) {
  const parameters = ckks.createParameters({ logN: 14, q: [50, 40], p: [50] });
  const { secretKey, publicKey } = ckks.generateKeyPair(parameters);
  const evaluator = new ckks.Evaluator(ckks.generateEvaluationKeys(secretKey, { rotations: [1] }));
  const values = x.map((value) => value / 1000);
  const encrypted = ckks.encrypt(ckks.encode(parameters, values, { slots: x.length }), publicKey);
  const result = evaluator.rotate(evaluator.rescale(evaluator.multiply(encrypted, encrypted)), 1);
  return Array.from(ckks.decode(ckks.decrypt(result, secretKey)).real);
}

async function withOwnKeys({ a, b }) {
  const { secretKey, publicKey, evalKey } = await hemm.generateKeys();
  const product = await hemm.multiply(await hemm.encrypt(a, publicKey), await hemm.encrypt(b, secretKey), evalKey);
  return Array.from((await hemm.decrypt(product, secretKey)).data);
}

export async function compute(input) {
  const facts = { isolated: crossOriginIsolated, secure: isSecureContext, cores: navigator.hardwareConcurrency };
  const results = { defaults: hemm.backendInfo(), rings: ringProducts(input), squares: rotatedSquares(input) };
  hemm.useBackend({ threads: 2 });
  controlBlocks.length = 0;
  const [secretKey, evalKey, a, b] = await Promise.all(["secret.key", "eval.key", "A.ct", "B.ct"].map(open));
  const products = [await hemm.multiply(a, b, evalKey)];
  // A worker may take longer to start than the first products do.
  const helped = () => controlBlocks.some((controlBlock) => controlBlock[input.heartbeat] > 0);
  while (input.awaitHelp && !helped() && products.length < 30) products.push(await hemm.multiply(a, b, evalKey));
  return {
    ...facts,
    ...results,
    threads: hemm.backendInfo().threads,
    products: [...new Set(products.map((product) => base64(hemm.serialize(product))))],
    decrypted: Array.from((await hemm.decrypt(products[0], secretKey)).data),
    own: input.makeKeys && (await withOwnKeys(input)),
    helped: helped(),
  };
}
