import { Button } from "@mantine/core";
import type { ReactElement } from "react";
import { Link, useRouteError } from "react-router";
import { Page } from "../components/page.js";
import { Empty, Failure } from "../components/states.js";

export function NotFound(): ReactElement {
  return (
    <Page title="Page not found">
      <Empty title="There is nothing at this address">
        <Button component={Link} to="/" variant="default">
          Go to the start page
        </Button>
      </Empty>
    </Page>
  );
}

/** A page's script may be gone because the server was upgraded meanwhile. Loading the console again mends that. */
export function RouteError(): ReactElement {
  const error = useRouteError();
  return (
    <Page title="This page could not be shown">
      <Failure
        message={error instanceof Error ? error.message : "Something went wrong."}
        onRetry={() => location.reload()}
      />
    </Page>
  );
}
