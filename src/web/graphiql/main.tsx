import { GraphiQL } from "graphiql";
import "graphiql/style.css";
import { type ReactElement, useCallback, useSyncExternalStore } from "react";
import { createRoot } from "react-dom/client";
import { fetcher } from "./fetcher.js";
import "./main.css";
import { tabProps } from "./tabs.js";
import { carriedToken } from "./token.js";

Object.assign(globalThis, {
  MonacoEnvironment: {
    getWorker(_id: string, label: string): Worker {
      const name = label === "json" || label === "graphql" ? label : "editor";
      return new Worker(new URL(`${name}.worker.js`, import.meta.url));
    },
  },
});

function TokenStatus(): ReactElement {
  const token = useSyncExternalStore(carriedToken.subscribe, carriedToken.get);
  const hint = token
    ? "Every request carries the token of your last login, unless you type an Authorization header."
    : "Run a login that selects token, and later requests will carry it.";
  return (
    <span className="token-status" data-in-use={token !== null} role="status" title={hint}>
      {token ? "Token in use" : "No token"}
      {token && <button onClick={() => carriedToken.set(null)}>Forget</button>}
    </span>
  );
}

const root = document.getElementById("graphiql")!;
const tabs = tabProps(document.getElementById("default-tabs")!.textContent);

function Page(): ReactElement {
  const token = useSyncExternalStore(carriedToken.subscribe, carriedToken.get);
  // Run-time entities and fields show only with a token, and GraphiQL loads the schema again for each new fetcher.
  const fetcherForToken = useCallback<typeof fetcher>((request, options) => fetcher(request, options), [token]);
  return (
    <GraphiQL fetcher={fetcherForToken} {...tabs}>
      <GraphiQL.Logo>
        <TokenStatus />
        {root.dataset.hasConsole === "true" && (
          <a className="console-link" href="console/">
            Console
          </a>
        )}
      </GraphiQL.Logo>
    </GraphiQL>
  );
}

createRoot(root).render(<Page />);
