import { getSystemErrorMap } from 'node:util';

/** The question is wrong or incomplete: a bad argument, or a column that needs a flag. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** The data is bad, or reading or writing it failed. */
export class DataError extends Error {
  override readonly name = 'DataError';
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Restates a failure as `FILE: cause`, without Node's call names and error numbers. */
export function fileError(file: string, error: unknown): Error {
  if (error instanceof DataError || error instanceof UsageError) return error;
  const errno = error instanceof Error && 'syscall' in error && 'errno' in error ? Number(error.errno) : 0;
  const cause = (errno === 0 ? undefined : getSystemErrorMap().get(errno)?.[1]) ?? errorMessage(error);
  return new DataError(`${file}: ${cause}`, { cause: error });
}
