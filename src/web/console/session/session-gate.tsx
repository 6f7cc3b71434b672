import { type ReactElement, type ReactNode, useMemo } from "react";
import { useApiQuery } from "../api/hooks.js";
import { useToken } from "../api/token.js";
import { Loaded } from "../components/states.js";
import { SessionDocument } from "../generated/graphql.js";
import { LoginPage } from "./login-page.js";
import { Session, SessionContext } from "./session.js";

/** Shows the login page until there is a token. A new token starts every page afresh, with none of the old state. */
export function SessionGate({ children }: { children: ReactNode }): ReactElement {
  const token = useToken();
  return token ? <SignedIn key={token}>{children}</SignedIn> : <LoginPage />;
}

function SignedIn({ children }: { children: ReactNode }): ReactElement {
  const query = useApiQuery(SessionDocument);
  const session = useMemo(() => (query.data ? new Session(query.data) : null), [query.data]);
  return <Loaded query={query}>{() => <SessionContext value={session}>{children}</SessionContext>}</Loaded>;
}
