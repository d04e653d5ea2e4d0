/** No stored key or ciphertext is this short, even before it is encoded as text. */
const MIN_KEY_LENGTH = 200;

/** Refuses an argument that holds a key in place of its path, before any message can quote it. */
export async function refusePastedKeys(args: readonly string[]): Promise<void> {
  if (args.every((arg) => arg.length < MIN_KEY_LENGTH)) return;
  const { refuseTextCopy } = await import("@fame/hemm/internal");
  for (const [index, arg] of args.entries()) refuseTextCopy(`Argument ${index + 1}, which must be a path,`, arg);
}
