import { type EncryptedMatrix, unwrapMatrix } from "../encrypted/encrypted-matrix.ts";
import { checkKind, checkSameKeygen, isItem, type Provenance, provenanceOf } from "../encrypted/items.ts";
import type { MatrixLike } from "../matrix.ts";
import { toMatrix } from "../matrix-input.ts";
import type { GivenOperand } from "../planner/operation.ts";
import { planInput } from "../planner/operations/planned-matrix.ts";

/** An encrypted matrix or a plaintext one. Of two operands, at least one is encrypted. */
export type Operand = EncryptedMatrix | MatrixLike;

/** An operand, and what messages call it. */
export interface NamedOperand {
  readonly name: string;
  readonly value: Operand;
}

export interface CheckedOperands {
  readonly operands: readonly GivenOperand[];
  /** Of the first encrypted operand. The others have the same. */
  readonly provenance: Provenance;
}

export function nameOperands(a: Operand, b: Operand): NamedOperand[] {
  return [
    { name: "the left operand", value: a },
    { name: "the right operand", value: b },
  ];
}

/** Whether the caller cannot have meant a value as a plaintext matrix. */
const isMeantAsItem = (value: unknown): boolean => isItem(value) || value instanceof Promise;

function checkOperand({ name, value }: NamedOperand): GivenOperand {
  if (!isMeantAsItem(value)) return { name, ...toMatrix(value as MatrixLike) };
  checkKind(value, name.replace(/^the /, "The "), "ciphertext");
  const { metadata, ciphertexts } = unwrapMatrix(value);
  return planInput(name, metadata, ciphertexts);
}

/** The operands as the planner takes them. It checks their kinds and their fingerprints, and copies plaintexts. */
export function checkOperands(named: readonly NamedOperand[]): CheckedOperands {
  const encrypted = named.filter(({ value }) => isMeantAsItem(value));
  if (encrypted.length === 0) {
    for (const operand of named.slice(0, -1)) checkOperand(operand);
    checkKind(named.at(-1)?.value, "At least one operand", "ciphertext");
  }
  const operands = named.map(checkOperand);
  const [provenance, ...others] = encrypted.map(({ name, value }) => provenanceOf(value as EncryptedMatrix, name));
  checkSameKeygen(provenance, ...others);
  return { operands, provenance };
}
