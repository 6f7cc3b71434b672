import { Card, NativeSelect } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useSearchParams } from "react-router";
import { Page } from "../components/page.js";
import { Empty } from "../components/states.js";
import { useSession } from "../session/session.js";
import { DropZone } from "./drop-zone.js";
import { FileImport } from "./file-import.js";

/** Roles have a file of their own, and organizations have none. */
const NOT_IMPORTED = ["Role", "Organization"];

export function ImportPage(): ReactElement {
  const session = useSession();
  const [parameters, setParameters] = useSearchParams();
  const [file, setFile] = useState<File>();
  const [isLocked, setLocked] = useState(false);
  const names = session.entities
    .map(({ name }) => name)
    .filter((name) => !NOT_IMPORTED.includes(name) && (session.can("CREATE", name) || session.can("EDIT", name)))
    .sort();
  const entity = names.find((name) => name === parameters.get("entity")) ?? names[0];
  if (!entity || !session.has("IMPORT_RECORDS")) {
    return (
      <Page title="Import">
        <Card>
          <Empty title="Your roles do not let you import">
            It takes the capability to import, and Create or Edit on an entity.
          </Empty>
        </Card>
      </Page>
    );
  }
  const startOver = (): void => {
    setFile(undefined);
    setLocked(false);
  };
  return (
    <Page
      title="Import"
      description={`New records go to ${session.viewer.organization.name}, unless a column says otherwise. The whole file is stored, or none of it.`}
    >
      <NativeSelect
        label="Each row is one"
        w={300}
        data={names}
        value={entity}
        disabled={isLocked}
        onChange={(event) => setParameters({ entity: event.currentTarget.value }, { replace: true })}
      />
      {file ? (
        <FileImport key={entity} entity={entity} file={file} onLock={setLocked} onStartOver={startOver} />
      ) : (
        <DropZone onFile={setFile} />
      )}
    </Page>
  );
}
