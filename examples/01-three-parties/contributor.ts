// A contributor has the public key alone. It can encrypt, and cannot decrypt even its own matrix.
import { encrypt } from "@fame/hemm";
import { load, save } from "@fame/hemm/node";

/** A row for each of two orders, and a column for each of three goods. */
const ORDERS: number[][] = [
  [4, 1, 10],
  [0, 3, 25],
];

const publicKey = await load("public.key", { kind: "public-key" });

// Every ciphertext shows a bound on its entries. Stating one keeps the server from learning it from the data.
await save("orders.ct", await encrypt(ORDERS, publicKey, { bound: 50 }));
console.log("Contributor: encrypted the orders.");
