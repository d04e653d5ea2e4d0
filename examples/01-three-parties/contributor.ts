// A contributor has the public key alone. It can encrypt, and cannot decrypt even its own matrix.
import { encrypt } from "@fame/hemm";
import { load, save } from "@fame/hemm/node";

/** A row for each of two orders, and a column for each of three goods. */
const ORDERS: number[][] = [
  [4, 1, 10],
  [0, 3, 25],
];

const publicKey = await load("public.key", { kind: "public-key" });

// The name says which input of the keys' expression this is. Orders past its limits would be refused here.
await save("orders.ct", await encrypt(ORDERS, publicKey, { as: "orders" }));
console.log("Contributor: encrypted the orders.");
