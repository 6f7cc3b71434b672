import type { Query } from "@tanstack/react-query";
import { createClient } from "graphql-ws";
import { useEffect, useState } from "react";
import { authorization } from "../../api/client.js";
import { queryClient } from "../../api/hooks.js";
import { useToken } from "../../api/token.js";
import { RecordChangesDocument, RecordEntitiesDocument, SessionDocument } from "../../generated/graphql.js";
import { serverUrl } from "../../settings.js";

const PAUSE_MS = 1000;
const LONGEST_RETRY_MS = 30_000;
const UNTOUCHED: unknown[] = [SessionDocument.toString(), RecordEntitiesDocument.toString()];
const ABOUT_RECORDS = { predicate: ({ queryKey }: Query): boolean => !UNTOUCHED.includes(queryKey[0]) };

const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

let isOutdated = false;
let isRefreshing = false;

/** An import sends thousands of events, so one refresh runs at a time, with a pause before the next. */
async function refresh(): Promise<void> {
  isOutdated = true;
  if (isRefreshing) return;
  isRefreshing = true;
  while (isOutdated) {
    // A request that is under way may have been answered before the change, so it does not count.
    isOutdated = queryClient.isFetching(ABOUT_RECORDS) > 0;
    await queryClient.invalidateQueries(ABOUT_RECORDS, { cancelRefetch: false });
    await pause(PAUSE_MS);
  }
  isRefreshing = false;
}

/**
 * Reads the page again whenever a record of the entity changes, or only the record `id`. Reading again, and not patching
 * rows, keeps the filter, the order and the counts right. Tells whether changes are arriving.
 */
export function useLiveRefresh(entity: string, id?: string): boolean {
  const token = useToken();
  const [isLive, setLive] = useState(false);
  useEffect(() => {
    const client = createClient({
      url: serverUrl("graphql").href.replace(/^http/, "ws"),
      connectionParams: authorization(token),
      retryAttempts: Infinity,
      shouldRetry: () => true,
      retryWait: (tries) => pause(Math.min(LONGEST_RETRY_MS, 1000 * 2 ** tries)),
      on: {
        closed(event) {
          setLive(false);
          // The login has ended. The next request finds that out too, and leads to the login page.
          if ((event as CloseEvent).code === 4403) void refresh();
        },
      },
    });
    const stopped = (): void => setLive(false);
    const unsubscribe = client.subscribe(
      { query: RecordChangesDocument.toString(), variables: { entity, id } },
      {
        next({ errors }) {
          setLive(!errors);
          void refresh();
        },
        error: stopped,
        complete: stopped,
      },
    );
    return () => {
      unsubscribe();
      // This rejects if the socket never opened, which leaves nothing to close.
      Promise.resolve(client.dispose()).catch(() => undefined);
    };
  }, [entity, id, token]);
  return isLive;
}
