import { Button } from "@mantine/core";
import { type ReactElement, useEffect, useState } from "react";
import { Failure, Loading } from "../components/states.js";
import { consoleRoot } from "../settings.js";
import { PublicPage } from "./public-page.js";
import { continueSignOn } from "./sign-on.js";

/** Sends the browser to the identity provider, which sends it back here. */
export function SignOnPage(): ReactElement {
  const [failure, setFailure] = useState<string>();
  useEffect(() => {
    continueSignOn(new URLSearchParams(location.search)).then(
      (url) => location.replace(url),
      (error: Error) => setFailure(error.message),
    );
  }, []);
  return (
    <PublicPage title="Single sign-on">
      {failure === undefined ? <Loading /> : <Failure message={failure} />}
      <Button component="a" href={consoleRoot.href} variant="default">
        Back to the login page
      </Button>
    </PublicPage>
  );
}
