// The owner makes the keys, and is the only one who can decrypt.
import { decrypt, encrypt, generateKeys } from "@fame/hemm";
import { load, save } from "@fame/hemm/node";

/** A row for each of three goods, and a column for each of two suppliers. */
const PRICES: number[][] = [
  [2.5, 2.75],
  [10, 9.5],
  [0.8, 1.1],
];

if (process.argv[2] === "prepare") {
  const { secretKey, publicKey, evalKey } = await generateKeys({
    expression: "orders @ prices + fees",
    // Sizes and stated bounds go into the keys, which then say nothing about the data.
    encrypted: { orders: { rows: 2, cols: 3, bound: 50 }, prices: { rows: 3, cols: 2, bound: 20 } },
    plain: { fees: { rows: 1, cols: 2, bound: 10 } },
    tolerance: 0.001,
  });
  await save("secret.key", secretKey);
  await save("public.key", publicKey);
  await save("eval.key", evalKey);
  await save("prices.ct", await encrypt(PRICES, publicKey, { as: "prices" }));
  console.log("Owner: made the keys and encrypted the prices.");
} else {
  // Naming the kind refuses any other file, and gives the result its type.
  const secretKey = await load("secret.key", { kind: "secret-key" });
  const { rows, cols, data, errorBound } = await decrypt(await load("costs.ct", { kind: "ciphertext" }), secretKey);

  // The digits below the error bound are noise, and that noise can reveal the secret key. Never pass them on.
  console.log(`Owner: each order's cost at each supplier, to within ${errorBound.toExponential(1)}:`);
  for (let i = 0; i < rows; i++) {
    const costs = Array.from(data.subarray(i * cols, (i + 1) * cols), (cost) => cost.toFixed(2));
    console.log(`  order ${i + 1}: ${costs.join("  ")}`);
  }
}
