import { notifications } from "@mantine/notifications";
import {
  keepPreviousData,
  QueryClient,
  useMutation,
  type UseMutationResult,
  useQuery,
  type UseQueryResult,
} from "@tanstack/react-query";
import { type ApiError, type Operation, request } from "./client.js";
import { onTokenChange, useToken } from "./token.js";

export const queryClient = new QueryClient({
  defaultOptions: {
    queries: { retry: (failures, error) => failures < 1 && (error as ApiError).code === "UNAVAILABLE" },
  },
});

// Nothing that one login has read may be shown to the next.
onTokenChange(() => queryClient.clear());

export interface QueryOptions {
  enabled?: boolean;
  /** Keeps the last result on the screen while the next page or search loads. */
  keepPrevious?: boolean;
}

export function useApiQuery<Result, Variables>(
  document: Operation<Result, Variables>,
  variables?: NoInfer<Variables>,
  { enabled, keepPrevious }: QueryOptions = {},
): UseQueryResult<Result, ApiError> {
  const token = useToken();
  return useQuery<Result, ApiError>({
    queryKey: [document.toString(), variables, token],
    queryFn: ({ signal }) => request(document, variables, { signal, token }),
    placeholderData: keepPrevious ? keepPreviousData : undefined,
    enabled,
  });
}

export interface MutationOptions<Result> {
  /** Shown briefly once it has worked. */
  success?: string;
  onSuccess?: (result: Result) => void;
  /** A form from `@mantine/form`. An error about one of its fields appears at that field. */
  form?: { getValues(): object; setFieldError(path: string, error: string): void };
  /** Set where the caller shows `error` itself. */
  showsError?: boolean;
}

/** After a change, everything on the screen is read again, since a change of access can alter any answer. */
export function useApiMutation<Result, Variables>(
  document: Operation<Result, Variables>,
  { success, onSuccess, form, showsError }: MutationOptions<NoInfer<Result>> = {},
): UseMutationResult<Result, ApiError, Variables> {
  return useMutation<Result, ApiError, Variables>({
    mutationFn: (variables) => request(document, variables),
    onSuccess(result) {
      if (success) notifications.show({ message: success, color: "teal" });
      onSuccess?.(result);
      void queryClient.invalidateQueries();
    },
    onError({ field, message }) {
      if (form && field && field in form.getValues()) form.setFieldError(field, message);
      else if (!showsError)
        notifications.show({ title: "That did not work", message, color: "red", autoClose: 10_000 });
    },
  });
}
