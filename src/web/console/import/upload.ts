import { ApiError, authorization } from "../api/client.js";
import { getToken, setToken } from "../api/token.js";
import { serverUrl } from "../settings.js";

// The answers of the import routes, which docs/import-export.md describes.

export interface FileColumn {
  column: string;
  /** What the header stands for by its name alone. Empty for none. */
  field: string;
  /** What it probably stands for, where that differs. Empty for a column that is better skipped. */
  suggestion?: string;
  examples: string[];
}

export interface FileColumns {
  columns: FileColumn[];
  /** All that a column can stand for. */
  fields: string[];
  /** What a row can find the record to update by. */
  matchKeys: string[];
  rowCount: number;
  ignoredSheets: string[];
}

export interface ImportResult {
  created: number;
  updated: number;
  createdMissing?: Record<string, number>;
}

export interface Problem {
  row: number | null;
  column: string | null;
  message: string;
}

export interface FileErrors {
  errors: Problem[];
  total: number;
}

/** `rows` is there once the server has begun to work through them. */
export interface Progress {
  sent: number;
  rows?: { rowsDone: number; rowCount: number };
}

export interface Upload {
  /** Below `import/`. */
  path: string;
  file: File;
  options: Record<string, string>;
  signal: AbortSignal;
  onProgress: (progress: Progress) => void;
}

type Line =
  NonNullable<Progress["rows"]> | FileErrors | { errors: { message: string; extensions: { code: string } }[] };

const BROKEN =
  "The file could not be sent, or the connection broke. If the file has changed since you chose it, choose it again.";

/** Sends a file, and gives the answer or the faults in the file. `fetch` cannot tell how much it has sent. */
export function upload<Answer>({ path, file, options, signal, onProgress }: Upload): Promise<Answer | FileErrors> {
  const url = serverUrl(`import/${path}`);
  url.search = new URLSearchParams(options).toString();
  const token = getToken();
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", url);
    for (const [name, value] of Object.entries({ ...authorization(token), accept: "application/x-ndjson" })) {
      request.setRequestHeader(name, value);
    }
    request.upload.onprogress = ({ loaded, total }) => onProgress({ sent: total > 0 ? loaded / total : 0 });
    request.onprogress = () => {
      const line = lastLine(request.responseText.slice(0, request.responseText.lastIndexOf("\n") + 1));
      if (line && "rowsDone" in line) onProgress({ sent: 1, rows: line });
    };
    request.onloadend = () => {
      const line = lastLine(request.responseText);
      if (!line || "rowsDone" in line) return reject(new ApiError(BROKEN, "UNAVAILABLE"));
      const [error] = "errors" in line && !("total" in line) ? line.errors : [];
      if (!error) return resolve(line as Answer | FileErrors);
      if (request.status === 401 && token === getToken()) setToken(null);
      reject(new ApiError(error.message, error.extensions.code));
    };
    signal.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}

function lastLine(text: string): Line | undefined {
  const whole = text.trimEnd();
  try {
    return JSON.parse(whole.slice(whole.lastIndexOf("\n") + 1)) as Line;
  } catch {
    return undefined;
  }
}
