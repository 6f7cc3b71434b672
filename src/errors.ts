export type ErrorCode =
  | "UNAUTHENTICATED"
  | "FORBIDDEN"
  | "NOT_FOUND"
  | "BAD_USER_INPUT"
  | "CONFLICT"
  | "LIMIT_EXCEEDED"
  | "RATE_LIMITED"
  | "UNAVAILABLE";

/** An error whose message is meant for the caller. Any other error is logged, and the caller learns nothing of it. */
export class AmbitError extends Error {
  /** The record that it is about, by which a write of many records finds the item. It is never sent. */
  recordId?: string;

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** The argument or input field at fault. */
    readonly field?: string,
    /** In a write of many records: the position of the item at fault, from 0. */
    readonly index?: number,
  ) {
    super(message);
  }

  /** The same error, about one item of the list that the argument `list` holds. */
  atItem(list: string, index: number): AmbitError {
    const field = this.field === undefined || this.field === "id" ? list : this.field;
    return new AmbitError(this.code, `${list}[${index}]: ${this.message}`, field, index);
  }
}

/** Notes in an error which record it is about. */
export function about<Failure>(recordId: string, error: Failure): Failure {
  if (error instanceof AmbitError) error.recordId = recordId;
  return error;
}

export const badInput = (field: string, message: string): AmbitError =>
  new AmbitError("BAD_USER_INPUT", message, field);
export const forbidden = (message: string, field?: string): AmbitError => new AmbitError("FORBIDDEN", message, field);
export const conflict = (message: string, field?: string): AmbitError => new AmbitError("CONFLICT", message, field);
export const limitExceeded = (message: string, field?: string): AmbitError =>
  new AmbitError("LIMIT_EXCEEDED", message, field);

/** A missing record and a hidden one get the same message, so that the error does not reveal that a record exists. */
export const notFound = (what: string, field?: string): AmbitError =>
  new AmbitError("NOT_FOUND", `There is no such ${what}, or you may not view it.`, field);

export const unauthenticated = (): AmbitError =>
  new AmbitError("UNAUTHENTICATED", "Log in first, and send the token in the header Authorization: Bearer <token>.");
