import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { useId, useState } from "react";
import { type FileErrors, type Progress, upload, type Upload } from "./upload.js";

/**
 * An upload that stores nothing. It runs again when its options change, and one that is still running is then cancelled.
 * The caller must keep to one file.
 */
export function useTrial<Answer>(
  request: Pick<Upload, "path" | "file" | "options">,
  enabled = true,
): { query: UseQueryResult<Answer | FileErrors>; progress: Progress } {
  const [progress, onProgress] = useState<Progress>({ sent: 0 });
  const query = useQuery({
    queryKey: [useId(), request.path, request.options],
    queryFn({ signal }) {
      onProgress({ sent: 0 });
      return upload<Answer>({ ...request, signal, onProgress });
    },
    enabled,
    retry: false,
    staleTime: Infinity,
    gcTime: 0,
  });
  return { query, progress };
}
