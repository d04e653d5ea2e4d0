// Example 3: an encrypted neural network classifies encrypted handwritten digits.
//
// The server sees neither the model nor the images. Encryption allows only sums and products, so the activation is a
// square.
import { add, decrypt, type EncryptedMatrix, encrypt, generateKeys, multiply, multiplyEntries } from "@fame/hemm";
import { CLASSES, loadDigits } from "./digits.ts";
import { type Layer, scoresOf, train } from "./train.ts";

const { training, heldOut } = loadDigits(256);
console.log(`Training on ${training.length} digits, in the clear.`);
const network = train(training);

// Keys for K products have 2K + 1 levels. Each layer's product takes two, and the square takes the fifth.
console.log("Making keys, and encrypting the model and the held-out digits.");
const { secretKey, publicKey, evalKey } = await generateKeys({ products: 2 });

async function encryptLayer({ weights, bias }: Layer): Promise<Record<keyof Layer, EncryptedMatrix>> {
  return { weights: await encrypt(weights, publicKey), bias: await encrypt([bias], publicKey) };
}
const [first, second] = [await encryptLayer(network[0]), await encryptLayer(network[1])];
const pixels = heldOut.map((digit) => digit.pixels);
const images = await encrypt(pixels, publicKey);

// The server. An image is a row, so one product takes the whole batch. A bias is one row, added to every row.
console.log(`Classifying a ${images.rows}x${images.cols} batch under encryption.`);
const start = performance.now();
const hidden = await add(await multiply(images, first.weights, evalKey), first.bias, evalKey);
const active = await multiplyEntries(hidden, hidden, evalKey);
const scores = await add(await multiply(active, second.weights, evalKey), second.bias, evalKey);
const seconds = (performance.now() - start) / 1000;

// The owner decrypts the scores, and takes the highest for each image.
const { data, errorBound } = await decrypt(scores, secretKey);
const found = heldOut.map((_, i) => data.subarray(i * CLASSES, (i + 1) * CLASSES));
const expected = pixels.map((image) => scoresOf(network, image));

const best = (row: Float64Array): number => row.indexOf(Math.max(...row));
const matches = (labels: number[]): string =>
  `${found.filter((row, i) => best(row) === labels[i]).length} of ${found.length}`;
const error = Math.max(...found.flatMap((row, i) => Array.from(row, (score, k) => Math.abs(score - expected[i][k]))));
console.log(`
Server time: ${seconds.toFixed(1)} s
Agrees with the plaintext network: ${matches(expected.map(best))}
Correct: ${matches(heldOut.map((digit) => digit.label))}
Largest error against float64: ${error.toExponential(1)} (bound ${errorBound.toExponential(1)})`);
