import { Card } from "@mantine/core";
import { type ReactElement, useMemo } from "react";
import { Outlet, useParams } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { Page } from "../components/page.js";
import { Empty, Loaded } from "../components/states.js";
import { inWords } from "../components/words.js";
import { RecordEntitiesDocument, type RecordEntitiesQuery } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { NotFound } from "../shell/error-pages.js";
import { catalogOf, EntityContext, nounOf } from "./data/entity.js";
import "./records.css";

/** Loads the definitions from which the pages below it are made. */
export function EntityGate(): ReactElement {
  return <Loaded query={useApiQuery(RecordEntitiesDocument)}>{(found) => <Gate definitions={found} />}</Loaded>;
}

function Gate({ definitions }: { definitions: RecordEntitiesQuery }): ReactElement {
  const { entity: name = "" } = useParams();
  const session = useSession();
  const found = useMemo(() => {
    const catalog = catalogOf(definitions);
    const entity = catalog.get(name);
    return entity && !entity.isDirectory ? { entity, catalog } : null;
  }, [definitions, name]);
  if (!found) return <NotFound />;
  if (!session.can("VIEW", name)) {
    return (
      <Page title={inWords(found.entity.plural)}>
        <Card>
          <Empty title={`Your roles do not let you view ${nounOf(found.entity, 2)} here`}>
            Ask an administrator, or switch organization.
          </Empty>
        </Card>
      </Page>
    );
  }
  return (
    <EntityContext key={name} value={found}>
      <Outlet />
    </EntityContext>
  );
}
