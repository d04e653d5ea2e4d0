/** The command's own refusals. The library's have the codes of `FameError`. */
export type RefusalCode =
  | "usage"
  | "file-system"
  | "would-overwrite"
  | "too-large"
  | "wrong-kind"
  | "shape-mismatch"
  | "key-mismatch"
  | "backend-unavailable"
  | "damaged-file"
  | "missing-file"
  | "queue-unavailable"
  | "worker-failed"
  | "invalid-job";

export class Refusal extends Error {
  override readonly name: string = "Refusal";
  readonly code: RefusalCode;

  constructor(code: RefusalCode, message: string) {
    super(message);
    this.code = code;
  }
}

const SYSTEM_ERROR_REASONS: Readonly<Record<string, string | undefined>> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "part of the path is not a folder",
  EISDIR: "it is a folder, not a file",
  EEXIST: "a file of that name exists",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "no space is left on the disk",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be too large for the file size limit",
  ENAMETOOLONG: "the name is too long",
  ELOOP: "too many symbolic links",
};

/** A refusal for a failed system call, which names the path that the user gave. Any other error is returned as it is. */
export function explainFileError(error: unknown, verb: "read" | "write", path: string): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (!code || !syscall) return error;
  const reason = SYSTEM_ERROR_REASONS[code] ?? "the system refused";
  return new Refusal("file-system", `Cannot ${verb} ${path}: ${reason} (${code}).`);
}
